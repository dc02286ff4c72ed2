#version 450
// The glow alone.

#extension GL_GOOGLE_include_directive : require
#define GLOW_OUT 0
#include "surface.glsl"
