// A number's table is not trained row by row, which would let neighbouring rows drift apart. It is a weighted sum of
// fixed curves, and their weights are trained. Rough curves are scaled down, so they are learned last.

/** The first cosine's height beside the line's, and the power by which later ones shrink. Taller ones fit finer detail, and noise. */
const WAVE_HEIGHT = 0.2;
const WAVE_DECAY = 1.5;
/** A soft clip keeps values within about this many interquartile ranges of the median, as in RealMLP. */
const CLIP = 3;

/** The knots, centred on their median, scaled by their spread and softly clipped. */
function robustlyScaled(knots: Float64Array): Float64Array {
  const at = (share: number): number => {
    const place = share * (knots.length - 1);
    return knots[Math.floor(place)] / 4 + knots[Math.ceil(place)] / 4;
  };
  const spread = at(0.75) - at(0.25) || at(1) - at(0) || knots[knots.length - 1] / 2 - knots[0] / 2 || 1;
  return knots.map((knot) => {
    const scaled = (knot / 2 - at(0.5)) / spread;
    return CLIP * Math.sin(Math.atan(scaled / CLIP));
  });
}

/** The weight of the straight line, which is the only one that does not start at 0. */
export const LINE_CURVE = 1;

/**
 * A square matrix with a line for each table row and a column for each curve. The first curve is for gaps alone, the
 * second is the scaled value, and the others are cosines of its rank.
 */
export function curvesOf(knots: Float64Array): Float32Array {
  const size = knots.length + 1;
  const curves = new Float32Array(size * size);
  curves[0] = 1;
  robustlyScaled(knots).forEach((value, place) => {
    const line = (place + 1) * size;
    curves[line + LINE_CURVE] = value;
    for (let wave = 1; wave < knots.length; wave++) {
      curves[line + LINE_CURVE + wave] =
        (WAVE_HEIGHT * Math.cos((Math.PI * wave * (place + 0.5)) / knots.length)) / wave ** WAVE_DECAY;
    }
  });
  return curves;
}
