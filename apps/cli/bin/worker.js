// The file that the linked command's workers start from.
/* eslint-disable @typescript-eslint/no-require-imports */
const { readLinked, runLinked } = require('./linked.js');

runLinked(readLinked()).serve();
