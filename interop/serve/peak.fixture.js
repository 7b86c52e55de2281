// Loaded before a command, to print the most memory that it has held, in kilobytes.
process.on('exit', () => console.error(`peak ${process.resourceUsage().maxRSS}`));
