#version 460
// Walks away from the camera, adding up the light that the air scatters towards it.
#include "lighting.glsl"

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 5, rgba16f) writeonly uniform image3D haze;

vec3 direction;

// Schlick's phase function, which scatters most light onwards.
vec3 response(vec3 to_light) {
    float spread = 1.0 - 0.4 * dot(direction, to_light);
    return vec3(0.84 / (4.0 * PI * spread * spread));
}

void main() {
    ivec3 size = imageSize(haze);
    ivec2 column = ivec2(gl_GlobalInvocationID);
    if (any(greaterThanEqual(column, size.xy))) return;
    vec2 uv = (vec2(column) + 0.5) / vec2(size.xy);
    vec3 ray = position_at(uv, 1.0) - eye(), sum = vec3(0.0);
    direction = normalize(ray);
    for (int slice = 0; slice < size.z; slice++) {
        imageStore(haze, ivec3(column, slice), vec4(sum, 1.0));
        float from = ahead_of_slice(float(slice) / float(size.z)), to = ahead_of_slice(float(slice + 1) / float(size.z));
        float ahead = 0.5 * (from + to);
        vec3 position = eye() + ray * ahead;
        // The city beyond the street makes the air glow near the ground.
        vec3 light = vec3(0.02, 0.13, 0.3) * exp(-max(position.y, 0.0) / 30.0) * smoothstep(15.0, 110.0, ahead) * 1.7;
        light += 0.1 * moonlight(position) * response(frame.moon) + 1.0 * lamplight(uv, ahead, position, 0.6);
        sum += light * (clearness(from * length(ray)) - clearness(to * length(ray)));
    }
}
