#version 450
// Transforms lines of up to 2046 points.

#define CAPACITY 2046
#include "transform_shared.glsl"
