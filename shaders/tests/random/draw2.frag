#version 450
#define COLORS 2
#include "draw.glsl"
