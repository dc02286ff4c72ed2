#version 450
// Both attachments.

#extension GL_GOOGLE_include_directive : require
#define SCENE_OUT 0
#define GLOW_OUT 1
#include "surface.glsl"
