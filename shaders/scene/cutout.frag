#version 450
// No output: it only discards what a mask leaves out of the shadow map.

#extension GL_GOOGLE_include_directive : require
#include "surface.glsl"
