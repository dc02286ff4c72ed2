// Tests for NaN on the bits. A compiler may assume that no value is NaN, and fold `isnan` to false.

#ifndef NAN_GLSL
#define NAN_GLSL

bvec3 is_nan(vec3 value) {
    return greaterThan(floatBitsToUint(value) & 0x7fffffffu, uvec3(0x7f800000u));
}

bvec4 is_nan(vec4 value) {
    return greaterThan(floatBitsToUint(value) & 0x7fffffffu, uvec4(0x7f800000u));
}

#endif
