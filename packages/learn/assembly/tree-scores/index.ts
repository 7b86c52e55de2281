export * from './job';
export { scoreTree } from './block';
export { passCrowns } from './crowns';
export { scoreRow } from './row';
