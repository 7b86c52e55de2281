export * from './job';
export { scoreTree } from './block';
export { scoreRow } from './row';
