// The whole public interface.
#pragma once

#include <monoscat/data/check.hpp>
#include <monoscat/data/completion.hpp>
#include <monoscat/data/conventions.hpp>
#include <monoscat/data/far_field.hpp>
#include <monoscat/data/identities.hpp>
#include <monoscat/data/measurement.hpp>
#include <monoscat/data/reference.hpp>
#include <monoscat/data/rig.hpp>
#include <monoscat/doubt.hpp>
#include <monoscat/forward/known.hpp>
#include <monoscat/forward/nystrom.hpp>
#include <monoscat/forward/operator.hpp>
#include <monoscat/forward/volume.hpp>
#include <monoscat/geometry/curve.hpp>
#include <monoscat/geometry/directions.hpp>
#include <monoscat/geometry/grid.hpp>
#include <monoscat/inverse/baselines.hpp>
#include <monoscat/inverse/bounds.hpp>
#include <monoscat/inverse/convex.hpp>
#include <monoscat/inverse/linearization.hpp>
#include <monoscat/inverse/plan.hpp>
#include <monoscat/inverse/reconstruct.hpp>
#include <monoscat/inverse/refine.hpp>
#include <monoscat/runtime.hpp>
#include <monoscat/types.hpp>
