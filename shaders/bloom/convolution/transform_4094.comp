#version 450
// Transforms lines of up to 4094 points.

#define CAPACITY 4094
#include "transform_shared.glsl"
