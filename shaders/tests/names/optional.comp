#version 450
// Writes 7. With its constant set, it would use descriptors of every other kind too.

layout(constant_id = 0) const bool EXTRAS = false;

layout(binding = 0) buffer Result { uint result; };
layout(binding = 1) uniform sampler2DShadow shadow;
layout(binding = 2) uniform samplerCube sky[2];
layout(binding = 3) uniform utexture3D volume;
layout(binding = 4) uniform sampler taps;
layout(binding = 5) uniform sampler2DMS samples;
layout(binding = 6) uniform sampler1DArray ramps;
layout(set = 1, binding = 0, rgba16f) uniform image2DArray layers;
layout(set = 1, binding = 1) uniform Camera { mat4 matrices[5]; };
layout(set = 1, binding = 2) buffer Counts { uint counts[]; };
layout(set = 1, binding = 3) uniform isamplerBuffer numbers;
layout(set = 1, binding = 4, r32ui) uniform uimageBuffer words;
layout(set = 1, binding = 5) readonly buffer Bones { vec4 bones[]; };

void main() {
    result = 7u;
    if (EXTRAS) {
        vec4 sum = textureLod(shadow, vec3(0.5), 0.0) + textureLod(sky[1], vec3(1.0), 0.0) + matrices[4][3] + bones[2];
        sum += texelFetch(samples, ivec2(0), 1) + textureLod(ramps, vec2(0.0), 0.0);
        sum += vec4(textureLod(usampler3D(volume, taps), vec3(0.0), 0.0)) + vec4(texelFetch(numbers, 0));
        imageStore(layers, ivec3(0), sum);
        imageStore(words, 0, uvec4(atomicAdd(counts[9], 1u)));
    }
}
