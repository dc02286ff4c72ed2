#version 450
// Three neon waves in front of a dim wall, in linear light.

layout(local_size_x = 8, local_size_y = 8) in;

layout(binding = 0, rgba16f) writeonly uniform image2D scene;
layout(push_constant) uniform Constants {
    float time;
};

const vec3 TUBES[3] = vec3[](vec3(24.0, 1.5, 6.0), vec3(1.0, 12.0, 24.0), vec3(24.0, 10.0, 1.0));

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy), size = imageSize(scene);
    if (any(greaterThanEqual(pixel, size))) return;
    vec2 position = (vec2(pixel) + 0.5 - 0.5 * vec2(size)) / float(size.y);
    vec3 light = vec3(0.016, 0.016, 0.03);
    for (int tube = 0; tube < 3; tube++) {
        float phase = 5.0 * position.x + 2.1 * float(tube) + time;
        float pixels_away = abs(position.y - 0.2 * sin(phase)) * float(size.y) / length(vec2(1.0, cos(phase)));
        light += TUBES[tube] * clamp(1.5 - pixels_away, 0.0, 1.0);
    }
    imageStore(scene, pixel, vec4(light, 1.0));
}
