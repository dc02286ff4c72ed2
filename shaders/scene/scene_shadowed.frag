#version 450
// The scene alone, with the sun's shadows.

#extension GL_GOOGLE_include_directive : require
#define SCENE_OUT 0
#define SHADOW_MAP
#include "surface.glsl"
