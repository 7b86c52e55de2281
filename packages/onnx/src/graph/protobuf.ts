// A graph as the bytes of a ModelProto. The field numbers are those of onnx.proto.
import { version } from '@autopipe/core/internal';
import { PbfWriter } from 'pbf';
import { ML_DOMAIN, type Attribute, type FinishedGraph, type Node, type Port } from './graph.js';
import { elementTypes, type Tensor } from './tensor.js';

/** Opset 20 is the first that can take text apart. Version 5 of the ML domain drops TreeEnsembleRegressor. */
const opsets = [
  { domain: '', version: 20 },
  { domain: ML_DOMAIN, version: 4 },
];
const IR_VERSION = 9;

const fields = {
  model: { irVersion: 1, producerName: 2, producerVersion: 3, graph: 7, opsetImport: 8, metadataProps: 14 },
  opset: { domain: 1, version: 2 },
  entry: { key: 1, value: 2 },
  graph: { node: 1, name: 2, initializer: 5, input: 11, output: 12 },
  node: { input: 1, output: 2, name: 3, opType: 4, attribute: 5, domain: 7 },
  attribute: { name: 1, i: 3, s: 4, t: 5, ints: 8, strings: 9, type: 20 },
  tensor: { dims: 1, dataType: 2, floatData: 4, stringData: 6, int64Data: 7, name: 8, doubleData: 10 },
  valueInfo: { name: 1, type: 2, docString: 3 },
  type: { tensorType: 1 },
  tensorType: { elemType: 1, shape: 2 },
  shape: { dim: 1 },
  dimension: { value: 1, param: 2 },
} as const;

const attributeTypes = { i: 2, s: 3, t: 4, ints: 7, strings: 8 } as const;

/** Writes a message's fields. */
type Message = (out: PbfWriter) => void;

const nest = (out: PbfWriter, field: number, message: Message): void =>
  out.writeMessage(field, () => message(out), null);

const tensorMessage =
  (tensor: Tensor, name?: string): Message =>
  (out) => {
    out.writePackedVarint(fields.tensor.dims, [...tensor.dims]);
    out.writeVarintField(fields.tensor.dataType, elementTypes[tensor.type]);
    if (name !== undefined) out.writeStringField(fields.tensor.name, name);
    if (tensor.type === 'string') {
      for (const value of tensor.values) out.writeStringField(fields.tensor.stringData, value);
    } else if (tensor.type === 'double') {
      out.writePackedDouble(fields.tensor.doubleData, Array.from(tensor.values));
    } else if (tensor.type === 'float') {
      out.writePackedFloat(fields.tensor.floatData, Array.from(tensor.values));
    } else {
      out.writePackedVarint(fields.tensor.int64Data, Array.from(tensor.values));
    }
  };

const areTexts = (list: readonly unknown[]): list is readonly string[] => typeof list[0] === 'string';

/** Returns which of the attribute's fields it wrote. */
function writeAttributeValue(out: PbfWriter, value: Attribute): keyof typeof attributeTypes {
  if (typeof value === 'number') {
    out.writeVarintField(fields.attribute.i, value);
    return 'i';
  }
  if (typeof value === 'string') {
    out.writeStringField(fields.attribute.s, value);
    return 's';
  }
  if ('dims' in value) {
    nest(out, fields.attribute.t, tensorMessage(value));
    return 't';
  }
  if (areTexts(value)) {
    for (const item of value) out.writeStringField(fields.attribute.strings, item);
    return 'strings';
  }
  out.writePackedVarint(fields.attribute.ints, [...value]);
  return 'ints';
}

const nodeMessage =
  ({ operator, domain, name, inputs, outputs, attributes = {} }: Node): Message =>
  (out) => {
    for (const input of inputs) out.writeStringField(fields.node.input, input);
    for (const output of outputs) out.writeStringField(fields.node.output, output);
    if (name !== undefined) out.writeStringField(fields.node.name, name);
    out.writeStringField(fields.node.opType, operator);
    for (const [key, value] of Object.entries(attributes)) {
      nest(out, fields.node.attribute, () => {
        out.writeStringField(fields.attribute.name, key);
        const written = writeAttributeValue(out, value);
        out.writeVarintField(fields.attribute.type, attributeTypes[written]);
      });
    }
    if (domain !== undefined) out.writeStringField(fields.node.domain, domain);
  };

const tensorTypeMessage =
  ({ type, width }: Port): Message =>
  (out) => {
    out.writeVarintField(fields.tensorType.elemType, elementTypes[type]);
    nest(out, fields.tensorType.shape, () => {
      nest(out, fields.shape.dim, () => out.writeStringField(fields.dimension.param, 'N'));
      nest(out, fields.shape.dim, () => out.writeVarintField(fields.dimension.value, width));
    });
  };

const portMessage =
  (port: Port): Message =>
  (out) => {
    out.writeStringField(fields.valueInfo.name, port.name);
    nest(out, fields.valueInfo.type, () => nest(out, fields.type.tensorType, tensorTypeMessage(port)));
    out.writeStringField(fields.valueInfo.docString, port.description);
  };

const graphMessage =
  ({ nodes, constants, inputs, outputs }: FinishedGraph): Message =>
  (out) => {
    for (const node of nodes) nest(out, fields.graph.node, nodeMessage(node));
    out.writeStringField(fields.graph.name, 'autopipe');
    for (const [name, tensor] of constants) nest(out, fields.graph.initializer, tensorMessage(tensor, name));
    for (const input of inputs) nest(out, fields.graph.input, portMessage(input));
    for (const output of outputs) nest(out, fields.graph.output, portMessage(output));
  };

export function encodeGraph(graph: FinishedGraph, metadata: Readonly<Record<string, string>>): Uint8Array {
  const out = new PbfWriter();
  out.writeVarintField(fields.model.irVersion, IR_VERSION);
  out.writeStringField(fields.model.producerName, 'autopipe');
  out.writeStringField(fields.model.producerVersion, version);
  nest(out, fields.model.graph, graphMessage(graph));
  for (const opset of opsets) {
    nest(out, fields.model.opsetImport, () => {
      out.writeStringField(fields.opset.domain, opset.domain);
      out.writeVarintField(fields.opset.version, opset.version);
    });
  }
  for (const [key, value] of Object.entries(metadata)) {
    nest(out, fields.model.metadataProps, () => {
      out.writeStringField(fields.entry.key, key);
      out.writeStringField(fields.entry.value, value);
    });
  }
  return out.finish();
}
