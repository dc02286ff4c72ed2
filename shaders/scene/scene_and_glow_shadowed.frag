#version 450
// Both attachments, with the sun's shadows.

#extension GL_GOOGLE_include_directive : require
#define SCENE_OUT 0
#define GLOW_OUT 1
#define SHADOW_MAP
#include "surface.glsl"
