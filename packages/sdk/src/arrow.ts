export { fromArrow, toArrow } from '@autopipe/formats/arrow';
