#version 450
// The three planes of the finished convolution, as a halo.

#include "bloom/image.glsl"

#include "bloom/source.glsl"

layout(binding = 0) uniform sampler2DArray planes;
layout(push_constant) uniform Constants {
    vec3 gain;
    // Where the first cell lies in a real row, whose second half is in the imaginary parts of its `points`.
    int first_cell;
    int points;
};
layout(location = 0) out vec4 color;

float light_in(int channel) {
    int position = first_cell + int(gl_FragCoord.x), plane = 3 * VIEW + channel;
    vec2 halves = texelFetch(planes, ivec3(position < points ? position : position - points, gl_FragCoord.y, plane), 0).xy;
    return position < points ? halves.x : halves.y;
}

void main() {
    color = vec4(valid_light(vec3(light_in(0), light_in(1), light_in(2)), 1e30) * gain, 0.0);
}
