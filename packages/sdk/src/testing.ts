export { conformanceChecks, type ConformanceCase } from '@autopipe/core/testing';
