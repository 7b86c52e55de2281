// Every code that Autopipe gives, with its meaning. The linter holds the source to these lists, and the reference page
// is made from them. They are types only, so they add nothing to a bundle.

interface ErrorMeanings {
  // Options and tables
  'bad-param': 'An option or a param is wrong. The command exits with 2.';
  'bad-pipeline-file': 'A pipeline file does not follow its schema.';
  'bad-stage': 'A stage of your own breaks the stage contract.';
  'bad-target': 'The target cannot be predicted.';
  'bad-value': 'A cell holds a value that cannot be used there.';
  'duplicate-column': 'Two columns have one name.';
  'length-mismatch': 'Columns differ in length.';
  'missing-column': 'A column that is needed is not there.';
  'no-features': 'No column is left to predict from.';
  'no-rows': 'There are no rows, or too few.';
  'type-mismatch': 'A column has the wrong type.';
  unsupported: 'What was asked cannot be done with this file, model or engine.';

  // Files and databases
  'bad-csv': 'The text cannot be read as CSV.';
  'bad-encoding': 'The bytes are not text in that encoding.';
  'bad-json': 'The text is not valid JSON, or is not a table.';
  'bad-path': 'The path cannot name such a file.';
  'changed-file': 'The file was replaced while it was being read.';
  'damaged-file': 'The file breaks the rules of its format.';
  'database-busy': 'Another program is writing to the database.';
  'database-failed': 'The database refused or failed.';
  'disk-full': 'There is no room left to write.';
  exists: 'Something is there already, and is not replaced.';
  'io-failed': 'Reading or writing failed.';
  'not-found': 'There is no such file, table, run, model or route.';
  'read-only': 'The place cannot be written to.';

  // Models
  'damaged-model': 'The model file is not whole.';
  'newer-model': 'The model file needs a later Autopipe.';
  'no-baseline': 'The model has nothing to measure drift against.';
  'no-interval': 'The model has no ranges, or none at that level.';
  'no-prediction': 'The model only prepares features.';
  'not-a-model': 'The file is not a model.';
  'unknown-stage': 'The model has a stage that was not passed in.';

  // Resources and services
  'limit-exceeded': 'A stated limit is passed.';
  'no-run': 'Something was logged outside a run.';
  'not-installed': 'An optional adapter is not installed.';
  'not-registered': 'The model is saved, but did not reach the registry.';
  'out-of-memory': 'Memory could not be allocated.';
  'service-failed': 'MLflow, Kafka, Spark, S3 or another service failed.';
  'too-large': 'The table would not fit in memory.';
  'worker-failed': 'A worker thread crashed.';

  // The HTTP server
  abandoned: 'The client left before the answer was ready.';
  'bad-request': 'The request is malformed.';
  busy: 'The server is full. Try again after `Retry-After`.';
  'headers-too-large': 'The headers are too large.';
  internal: 'The server failed, and its log says where.';
  stopping: 'The server is shutting down.';
  'timed-out': 'The request took longer than its limit.';
  unauthorized: 'The token is missing or wrong.';
  'unsupported-type': 'The body is neither JSON nor CSV.';
  'wrong-method': 'The route takes another method.';

  // Streams
  'bad-avro': 'A record does not fit its Avro schema.';
  'hanging-transaction': 'An open transaction blocks the stream, and could not be ended.';
  'missing-key': 'A compacted topic needs a key.';
  'mostly-rejected': 'Nearly every record is refused, so nothing is committed.';
  'needs-registry': 'A record needs a Schema Registry, and none is named.';
  'scoring-failed': 'A record could not be scored.';
  stalled: 'The stream makes no progress.';
  'unknown-schema': 'The Schema Registry lacks a schema.';
}

interface NoticeMeanings {
  // Reading
  'absent-column': 'Some part files lack a column.';
  'ambiguous-date': 'Dates could be read day first or month first.';
  'ambiguous-number': 'A comma or a point could be the decimal mark.';
  dialect: 'The separator and encoding that were detected.';
  'encoding-guess': 'The file is not UTF-8, and its encoding is a guess.';
  'header-guess': 'Which rows are the header is a guess.';
  'layout-guess': 'How the JSON holds its rows is a guess.';
  'mixed-spelling': 'A column spells its values in several ways.';
  'one-column': 'The file is read as a single column.';
  'other-files': 'Other files in an archive are not read.';
  'other-sheets': 'Other sheets are not read.';
  'padded-text': 'Values differ only in the spaces around them.';
  'renamed-column': 'A repeated or empty name was changed.';
  rounded: 'Numbers have more digits than a double keeps.';
  'rounded-time': 'Times are finer than a microsecond.';
  'short-rows': 'Rows have fewer fields than the header.';
  'skipped-rows': 'Titles, totals or repeated headers were skipped.';
  spelling: 'The rule by which numbers or dates are read.';
  'stray-quote': 'Quotes are kept as part of the values.';
  'stray-text': 'A column of numbers or dates has words in it.';
  uncomputed: 'Formulas have no saved value.';
  'uneven-vectors': 'Vectors differ in length.';
  'unknown-unit': 'The unit in which a stored model took a duration is not known.';
  'unreadable-column': 'A column of an unknown type is left out.';
  'wide-decimal': 'Decimals are too wide for a double.';

  // Writing
  'export-differs': 'The exported model may differ on some values.';
  'left-behind': 'Part of the model is not exported.';
  'no-onnx-flavor': 'The MLflow model has no ONNX flavour.';
  'no-spark-flavor': 'The MLflow model has no Spark flavour.';
  renamed: 'An input column had the name of an output.';
  'written-as-json': 'A column is written as JSON text.';
  'written-as-text': 'Values are written as text, to keep them exact.';

  // Columns that are left out, or pointed out
  constant: 'It has one value.';
  'duplicate-column': 'It is a copy of another.';
  empty: 'It has no values.';
  'free-text': 'Its words are not looked at on Spark.';
  group: 'It names the groups.';
  'high-cardinality': 'It has many different values.';
  identifier: 'It names each row.';
  incomplete: 'It has many gaps.';
  requested: 'It was left out on request.';
  unnamed: 'It has no name.';
  unread: 'The pipeline does not read it.';
  'unsupported-type': 'Its type cannot be a feature.';
  weight: 'It weighs the rows.';

  // The data and the score
  'duplicate-rows': 'Rows are repeated.';
  'duplicates-straddle': 'True copies of rows are kept on one side of each split.';
  'few-rows': 'The holdout is small or absent.';
  'freak-values': 'A few values lie orders of magnitude from the rest.';
  imbalance: 'One class is far larger than another.';
  leak: 'A column gives the target away.';
  'looks-grouped': 'A column names something with several rows.';
  'looks-ordered': 'The rows follow a date.';
  'low-recall': 'The model hardly ever finds a class.';
  'missing-target': 'Rows have no target.';
  'narrow-ranges': 'The ranges held too few of the held-out rows.';
  'no-better-than-baseline': 'The model may be no better than a constant.';
  'ordered-rows': 'A running number predicts the target.';
  placeholder: 'A value such as -999 stands for a gap.';
  'private-values': 'The model holds what look like e-mail addresses.';
  'rare-class': 'A class has very few rows.';
  'similar-values': 'Values differ only in case or spacing.';
  'stray-target': 'A numeric target has words in it.';
  'task-assumed': 'The target could be classes or a quantity.';
  'too-good': 'The score is implausibly good.';
  'read-as': 'Training reads the column as numbers or dates, and the profile describes those.';
  'uneven-weights': 'A few rows have nearly all the weight.';
  'unusable-target': 'The target cannot be predicted.';
  'zero-weight': 'Rows of weight 0 were left out.';

  // Fitting
  'already-fitted': 'A stage in a search has already seen labels.';
  'bad-prediction': 'A pipeline predicts values that are not finite.';
  'balanced-probabilities': 'The probabilities are those of balanced classes.';
  budget: 'The time budget cut some work short.';
  'cut-short': 'A large table got fewer rounds than it could use.';
  'fewer-buckets': 'There are too few different values for the buckets.';
  'fewer-threads': 'Threads were given up to save memory.';
  'no-neighbours': 'A class is too small for SMOTE.';
  'no-validation-rows': 'There are no rows to stop early on.';
  'not-applied': 'Steps that training on Spark leaves out.';
  'not-finite': 'A column holds gaps or infinities that spoil a statistic.';
  'not-validated': 'The metric is undefined on every fold.';
  'one-class': 'The training rows have a single class.';
  sampled: 'Rows were given up to save memory.';
  'sampled-holdout': 'A sample of the holdout was scored.';
  'spark-learners': 'The learners that were tried on Spark.';
  'spark-warning': 'A warning from Spark.';
  'threshold-untuned': 'A class is too small to tune the threshold.';
  'undefined-metric': 'The metric is undefined on some folds.';
  'under-sampled': 'Balancing left rows out.';
  'untuned-threshold': 'There were no folds to tune the threshold on.';
  'validation-skipped': 'A stage skipped validation rows.';

  // Scoring and evaluating
  'best-iteration': 'An imported model is cut at its best iteration.';
  'category-codes': 'An imported model knows its categories only by number.';
  'guessed-category': 'Which column of an imported model is a category is a guess.';
  infinite: 'Values are infinite.';
  'left-out': 'Rows took no part in the metrics.';
  missing: 'Values are missing.';
  'no-prediction': 'Rows got no prediction.';
  'no-target': 'Rows have no true value.';
  'out-of-range': 'Values lie far outside those of training.';
  'prediction-skipped': 'Drift of the prediction is not measured.';
  respelled: 'Values are taken for a known one that is spelt otherwise.';
  skipped: 'A stage skipped rows.';
  unparsed: 'Values could not be read, and are taken as missing.';
  unseen: 'Values were not seen in training.';
  'unseen-class': 'Rows have a class that training lacked.';
  weighted: 'The metrics weigh the rows, as training did.';

  // Tracking and services
  absent: 'A record lacks a field that is passed on.';
  assigned: 'The partitions that this member reads.';
  'created-topic': 'A topic was created.';
  drift: 'Columns have drifted.';
  'hanging-transaction': 'An open transaction makes readers wait.';
  'lineage-failed': 'Lineage was not sent.';
  'new-inputs': 'A reloaded model needs more columns.';
  'no-baseline': 'Drift is not measured.';
  'no-drift': 'Drift has ended.';
  'not-released': 'A session or scratch files are left on the cluster.';
  'not-tracked': 'The run is not recorded.';
  'offset-reset': 'An offset no longer exists.';
  reconnecting: 'The stream was interrupted.';
  recovered: 'An open transaction was ended.';
  'reload-failed': 'A new model did not load, so the old one stays.';
  reloaded: 'A new model is in use.';
  resumed: 'The stream makes progress again.';
  'saved-locally': 'The run reached only the local folder.';
  stalled: 'The stream makes no progress.';
  'still-running': 'A run in progress is not pushed.';
}

/** The code of an error that Autopipe throws. */
export type ErrorCode = keyof ErrorMeanings;

/** The code of a notice, an alert or a reason for leaving a column out. */
export type NoticeCode = keyof NoticeMeanings;

/** One of our codes, or one that a stage of your own gives. An editor suggests ours. */
export type OrOwnCode<Code extends string> = Code | (string & Record<never, never>);
