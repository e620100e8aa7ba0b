#pragma once

/**
 * @file
 * The public interface. Only the headers that this one reaches are installed.
 */

#include <lbrfd/driver/plugin.h>
#include <lbrfd/driver/simulation.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/pointwise_field.h>
#include <lbrfd/time/integrator.h>
#include <lbrfd/version.h>
