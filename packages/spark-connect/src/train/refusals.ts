// What Spark cannot honour. As far as can be, it is refused before connecting.
import { gridPoints, learnerStage, type Settings } from '@autopipe/auto/internal';
import type { Task } from '@autopipe/core';
import { applyCandidate } from '@autopipe/tuning/internal';
import { checkStage } from '../fit/support.js';
import { refusal } from '../table/open.js';

const ELSEWHERE = 'Train on a sample without an engine.';

export const binaryBoosting = (param: string): Error =>
  refusal(param, 'its boosted trees take only two classes. Use a forest, or train without an engine.');

export function checkSettings(settings: Settings): void {
  const { threads, balance, model, params, pipeline, grid, task, objective, monotone, prepare, best } = settings;
  if (threads !== undefined) throw refusal('threads', 'the cluster decides how many tasks run at once.');
  if (balance === 'smote') throw refusal('balance', 'it has no SMOTE. Use weights, over or under.');
  if (objective && objective !== 'squared') throw refusal('objective', `its search fits only the mean. ${ELSEWHERE}`);
  if (Object.keys(monotone).length > 0) throw refusal('monotone', `its learners take no constraints. ${ELSEWHERE}`);
  if (best) throw refusal('best', `it has no blends and no neural network. ${ELSEWHERE}`);
  if (prepare.length > 0) throw refusal('prepare', 'prepare the table in SQL, or pass a whole pipeline.');
  if (pipeline) for (const setting of gridPoints(grid)) applyCandidate(pipeline, setting).stages.forEach(checkStage);
  if (model === 'auto') return;
  // Until the task is known, a param must suit the regressor or the classifier.
  const tasks: Task[] = task ? [task] : ['binary', 'regression'];
  const stages = tasks.flatMap((one) => {
    try {
      return [learnerStage(model, one, params, model)];
    } catch {
      return [];
    }
  });
  checkStage(stages.at(0) ?? learnerStage(model, tasks[0], params, model));
}
