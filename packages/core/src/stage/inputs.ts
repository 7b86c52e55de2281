import type { Column, Field } from '../frame/column.js';
import { doubleColumn, doublesWriter, sharedDoubles, type QuantityColumn } from '../frame/doubles.js';
import type { Stage } from './contract.js';
import { mapRoles, type Input, type Inputs, type Port, type Ports } from './ports.js';
import { receivedField, typesByName } from './wiring.js';

/** As much of a frame as reading its columns takes. */
interface Columns {
  readonly schema: readonly Field[];
  column(name: string): Column;
}

/** How a transform's loops are run. */
export interface Replay {
  /** Whether the columns will be rewritten and the loops run again. */
  readonly replays: boolean;
  fill(loop?: () => void): void;
}

function widen(column: QuantityColumn, host?: Replay): Column {
  const values = host?.replays ? new Float64Array(column.length) : sharedDoubles(column);
  if (host?.replays) host.fill(doublesWriter(column, values));
  return { ...doubleColumn(values, column.validity), attributes: column.attributes };
}

/** The columns behind a stage's ports, checked, and widened to double where the port asks for that. */
export function gatherInputs(stage: Stage<unknown>, ports: Ports, frame: Columns, host?: Replay): Inputs<Ports> {
  const types = typesByName(frame.schema);
  return mapRoles(ports, (port: Port): Input => {
    const { name, type } = receivedField(stage, port, types);
    const column = frame.column(name);
    const received = type === column.type ? column : widen(column as QuantityColumn, host);
    return { ...received, name, sources: column.attributes?.sources ?? [name] };
  });
}
