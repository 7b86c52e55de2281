export { fitMember } from './validation/jobs.js';
