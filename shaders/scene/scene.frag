#version 450
// The scene alone, when a second pass draws the glow.

#extension GL_GOOGLE_include_directive : require
#define SCENE_OUT 0
#include "surface.glsl"
