#version 450
// Transforms lines of up to 1024 points.

#define CAPACITY 1024
#include "transform_shared.glsl"
