#version 450
#define COLORS 1
#include "draw.glsl"
