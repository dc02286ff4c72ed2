// Folds a position back into 0..edge, however far outside it is. Clamping instead would double the
// halo of a lamp in a corner.
float mirrored(float position, float edge) {
    return edge * (1.0 - abs(2.0 * fract(position * (0.5 / edge)) - 1.0));
}
