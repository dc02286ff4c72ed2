#version 450
#define COLORS 0
#include "draw.glsl"
