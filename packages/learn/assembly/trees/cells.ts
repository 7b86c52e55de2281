// One feature's histogram for one node. Its cells hold either (gradient, packed hessian) as integers, or, as doubles,
// (row count, weight) and then the weight of each class that the node has.
import { addTo } from './histogram';
import {
  bag,
  cells,
  classRoom,
  classes,
  gathered,
  gradients,
  gradientStride,
  labels,
  listed,
  order,
  places,
  touched,
} from './job';
import { Feature, NARROW, Node, SPARSE, clear, countOf, doubleAt, intAt, setDouble, setInt } from './records';

export let cellBytes: usize = 16;
/** How many classes the node has. Deep nodes have few, so numbering them afresh keeps cells short. */
export let present = 0;

/** The cell of the whole node. */
export function totalCell(): usize {
  return classRoom;
}

/** Spare cells 1 and 2, which come after the total. Then comes each class's place in a cell, or 0. */
export function spareCell(index: i32): usize {
  return classRoom + usize(index) * ((usize(classes + 4) >> 1) << 4);
}

export function cellCount(cell: usize): i32 {
  return classes ? i32(load<f64>(cell)) : countOf(load<i64>(cell, 8));
}

export function addCell(to: usize, from: usize): void {
  if (!classes) v128.store(to, i64x2.add(v128.load(to), v128.load(from)));
  else
    for (let at: usize = 0; at < cellBytes; at += 16)
      v128.store(to + at, f64x2.add(v128.load(to + at), v128.load(from + at)));
}

function subtractCell(to: usize, from: usize): void {
  if (!classes) v128.store(to, i64x2.sub(v128.load(to), v128.load(from)));
  else
    for (let at: usize = 0; at < cellBytes; at += 16)
      v128.store(to + at, f64x2.sub(v128.load(to + at), v128.load(from + at)));
}

function gatherClasses(rows: usize, count: i32): void {
  const total = totalCell();
  const placeOf = spareCell(3);
  const classOf = placeOf + (usize(classes) << 2);
  let weight: f64 = 0;
  present = 0;
  for (let at = 0; at < count; at++) {
    const row = intAt(rows, at);
    const label = i32(doubleAt(labels, row));
    let place = intAt(placeOf, label);
    if (place == 0) {
      setInt(classOf, present, label);
      place = 16 + 8 * present++;
      setInt(placeOf, label, place);
      store<f64>(total + place, 0);
    }
    const rowWeight = doubleAt(bag, row);
    store<f64>(gathered + (usize(at) << 4), rowWeight);
    store<i32>(gathered + (usize(at) << 4), place, 8);
    store<f64>(total + place, load<f64>(total + place) + rowWeight);
    weight += rowWeight;
  }
  for (let at = 0; at < present; at++) setInt(placeOf, intAt(classOf, at), 0);
  setDouble(total, 0, count);
  setDouble(total, 1, weight);
  setDouble(total, 2 + present, 0);
  cellBytes = (usize(present + 3) >> 1) << 4;
}

/** Sets the total cell. With `byFeature`, also lines up the node's rows for `fillCells`. */
export function enterNode(node: Node, byFeature: bool): void {
  const rows = order + (usize(node.start) << 2);
  const count = node.end - node.start;
  if (places && byFeature) for (let at = 0; at < count; at++) setInt(places, intAt(rows, at), at);
  if (classes) return gatherClasses(rows, count);
  store<i64>(totalCell(), node.gradient);
  store<i64>(totalCell(), node.packed, 8);
  if (!byFeature) return;
  const source = gradients;
  const stride = gradientStride;
  const target = gathered;
  for (let at = 0; at < count; at++)
    v128.store(target + (usize(at) << 4), v128.load(source + usize(intAt(rows, at)) * stride));
}

function addClass(cell: usize, row: usize): void {
  const weight = load<f64>(row);
  const own = cell + load<usize>(row, 8);
  v128.store(cell, f64x2.add(v128.load(cell), f64x2.replace_lane(f64x2.splat(1), 1, weight)));
  store<f64>(own, load<f64>(own) + weight);
}

function fillDense<Code>(codes: usize, rows: usize, count: i32): void {
  const target = cells;
  const marks = touched;
  const width = cellBytes;
  const end = gathered + (usize(count) << 4);
  if (classes) {
    for (let at = gathered; at < end; at += 16, rows += 4) {
      const code = usize(load<Code>(codes + load<usize>(rows) * sizeof<Code>()));
      inline.always(addClass(target + code * width, at));
      store<u8>(marks + code, 255);
    }
  } else {
    for (let at = gathered; at < end; at += 16, rows += 4) {
      const code = usize(load<Code>(codes + load<usize>(rows) * sizeof<Code>()));
      inline.always(addTo(target, code, v128.load(at)));
      store<u8>(marks + code, 255);
    }
  }
}

function fillSparse(feature: Feature, rows: usize, count: i32): void {
  for (let entry = 0; entry < feature.entries; entry++) {
    const row = intAt(feature.entryRows, entry);
    const place = intAt(places, row);
    // A row outside the node has a stale place, at which the node has another row.
    if (u32(place) >= u32(count) || intAt(rows, place) != row) continue;
    const code = usize(load<u8>(feature.codes + entry));
    if (classes) addClass(cells + code * cellBytes, gathered + (usize(place) << 4));
    else addTo(cells, code, v128.load(gathered + (usize(place) << 4)));
  }
}

/** Lists the bins that hold rows, in rising order. A sparse feature's zero bin gets what the others leave. */
export function listBins(feature: Feature, histogram: usize): i32 {
  const bins = feature.bins;
  const width = cellBytes;
  const list = listed;
  if (feature.storage == SPARSE) {
    const zero = histogram + usize(feature.zeroCode) * width;
    clear(zero, width);
    addCell(zero, totalCell());
    for (let code = 0; code < bins; code++)
      if (code != feature.zeroCode) subtractCell(zero, histogram + usize(code) * width);
  }
  let count = 0;
  let cell = classes ? histogram : histogram + 8;
  for (let code = 0; code < bins; code++, cell += width) {
    setInt(list, count, code);
    count += i32(load<i64>(cell) != 0);
  }
  return count;
}

/** Fills `cells` from the entered node's rows and lists the bins in use, at a cost that goes with the rows. */
export function fillCells(feature: Feature, node: Node): i32 {
  const rows = order + (usize(node.start) << 2);
  if (feature.storage == SPARSE) {
    fillSparse(feature, rows, node.end - node.start);
    return listBins(feature, cells);
  }
  if (feature.storage == NARROW) fillDense<u8>(feature.codes, rows, node.end - node.start);
  else fillDense<u16>(feature.codes, rows, node.end - node.start);
  const list = listed;
  let count = 0;
  for (let first = 0; first < feature.bins; first += 64) {
    let bits: u64 = 0;
    for (let part = 0; part < 64; part += 16) {
      bits |= u64(i8x16.bitmask(v128.load(touched + first + part))) << part;
      v128.store(touched + first + part, i64x2.splat(0));
    }
    for (; bits; bits &= bits - 1) setInt(list, count++, first + i32(ctz(bits)));
  }
  return count;
}

/** Leaves `cells` all zero, as `fillCells` expects them. The scan may have reordered the list, but keeps its bins. */
export function emptyCells(feature: Feature, count: i32): void {
  const width = cellBytes;
  for (let at = 0; at < count; at++) inline.always(clear(cells + usize(intAt(listed, at)) * width, width));
  if (feature.storage == SPARSE) clear(cells + usize(feature.zeroCode) * width, width);
}
