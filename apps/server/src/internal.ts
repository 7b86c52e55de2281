// For Autopipe's API report. It is not public: any release may change it.
export { routeLines } from './routes.js';
