import { column } from '@autopipe/core';
import * as z from 'zod';

export const neuralParams = {
  layers: z.array(z.int().min(1).max(4096)).max(16).default([128, 128, 128]).describe('Widths of the hidden layers.'),
  numNetworks: z
    .int()
    .min(1)
    .max(256)
    .default(2)
    .describe('Networks to train from different random starts, each on a thread, and to average.'),
  maxIter: z.int32().min(0).default(64).describe('Most epochs: passes over the training rows.'),
  stepSize: z.number().gt(0).max(1).default(0.004).describe("Adam's learning rate."),
  batchSize: z
    .int()
    .min(1)
    .max(8192)
    .optional()
    .describe('Rows in a step. Default: a sixteenth of the rows, from 32 to 256.'),
  weightDecay: z
    .number()
    .min(0)
    .max(1)
    .default(0.02)
    .describe('Share by which weights shrink in a step, times the learning rate.'),
  validationIndicatorCol: column(
    'Column that is true for the rows to stop early on. No step is taken on them.',
  ).optional(),
  validationFraction: z.number().gt(0).lt(1).optional().describe('Share of the rows to draw and stop early on.'),
  patience: z.int().min(1).optional().describe('Epochs without improvement before stopping. Default: 16.'),
  seed: z.number().optional().describe("Seed for starting weights, batches and dropout. Default: the fit's seed."),
};

export const dropout = (usual: number): z.ZodDefault<z.ZodNumber> =>
  z
    .number()
    .min(0)
    .lt(1)
    .default(usual)
    .describe('Share of the hidden units left out of each step. It suits noisy labels.');

export type NeuralParams = z.output<z.ZodObject<typeof neuralParams>> & { readonly dropout: number };
