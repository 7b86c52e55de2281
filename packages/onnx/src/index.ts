export { onnxModelBytes, type OnnxExportOptions } from './export.js';
