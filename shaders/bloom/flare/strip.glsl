// How one direction's strip lies over the view. Positions are in the glow's texels from the view's corner, with x
// along the direction's nearer axis and y across it.

const int MOST_STREAKS = 8;
const float SPARE_ROWS = 5.0;

struct Strip {
    bool is_steep;
    float slope;
    float step;
    // The view's size, along and across.
    vec2 view;
    // Where the view's corner lies in the strip.
    vec2 corner;
};

// `numbers` has the slope, and the texels from one column to the next, negated for a steep direction.
Strip strip_of(vec2 numbers, vec2 view) {
    bool is_steep = numbers.y < 0.0;
    vec2 turned = is_steep ? view.yx : view;
    vec2 corner = vec2(1.5, SPARE_ROWS + 0.5 + max(numbers.x, 0.0) * turned.x);
    return Strip(is_steep, numbers.x, abs(numbers.y), turned, corner);
}

vec2 to_strip(Strip strip, vec2 position) {
    return strip.corner + vec2(position.x / strip.step, position.y - strip.slope * position.x);
}

vec2 from_strip(Strip strip, vec2 texel) {
    float along = (texel.x - strip.corner.x) * strip.step;
    return vec2(along, texel.y - strip.corner.y + strip.slope * along);
}
