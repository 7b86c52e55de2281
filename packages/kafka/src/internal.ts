// For Autopipe's benchmark, which runs the Kafka side with no model. It is not public: any release may change it.
export { relay } from './broker/load-relay.js';
export { resolveSettings } from './broker/settings.js';
