// What lies beyond the frame's edge, along one axis.

const uint BORDER_MIRROR = 0u;
const uint BORDER_OPEN = 1u;
const uint BORDER_WRAP = 2u;

// Brings a position back into 0..edge, however far outside it is. An open border leaves it there.
float folded(uint border, float position, float edge) {
    if (border == BORDER_MIRROR) return edge * (1.0 - abs(2.0 * fract(position * (0.5 / edge)) - 1.0));
    if (border == BORDER_WRAP) return edge * fract(position * (1.0 / edge));
    return position;
}
