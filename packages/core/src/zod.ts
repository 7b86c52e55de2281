// Zod in one file, without its translations. The build points every package's `import 'zod'` here, because loading
// Zod's own hundred modules takes longer than all the rest of a cold start. It is not public.
export * from 'zod';
