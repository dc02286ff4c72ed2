#version 450
// Blurs a strip along its rows, with a peak at the lamp and a long, thin tip.

#include "bloom/image.glsl"

#include "streaks.glsl"

vec3 weights_at(float away, vec3 per_column) {
    vec3 rest = max(1.0 - abs(away) * per_column, 0.0);
    return (rest * rest) * (rest * rest);
}

void main() {
    vec2 own = gl_FragCoord.xy + vec2(0.0, past_row()), texel = 1.0 / size_of(source);
    vec3 per_column = 1.0 / reach, sum = vec3(0.0);
    float column = floor(own.x - left), furthest = ceil(max(reach.r, reach.b)) - 1.0;
    float last = min(furthest, columns - 1.0 - column);
    // Whole pairs are skipped, so that every column pairs its neighbours alike. The strip's first column is black.
    float first = 2.0 * ceil(0.5 * max(furthest - column, 0.0)) - furthest;
    for (float away = first; away <= last; away += 2.0) {
        vec3 near = weights_at(away, per_column), far = weights_at(away + 1.0, per_column);
        // Green's weights place the tap, so that one tap serves all three channels.
        float past = paired(vec2(near.g, far.g) + 1e-3 * vec2(near.r + near.b, far.r + far.b)).x;
        sum += light_at(own + vec2(away + past, 0.0), texel) * (near + far);
    }
    color = vec4(held_to(sum * gain, LARGEST), 0.0);
}
