// The file that the pool's workers start from.
import { serveTasks } from './pool/serve.js';

serveTasks((module) => import(module));
