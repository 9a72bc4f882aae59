// The report of each command, as yet without its provenance.
#pragma once

#include "host/analyses/fleet/fleet.hpp"
#include "host/analyses/sweep.hpp"
#include "host/report/figures/figures.hpp"
#include "host/report/page.hpp"
#include "host/study/study.hpp"
#include "patina/patina.hpp"

namespace patina::report {

/// Of simulate, solve and compare. A single result comes as a comparison with nothing else in it.
Page lifetime_page(const detail::StudyData& study, const Comparison& outcome,
                   const Control& control);

Page maintenance_page(const Study& study, const MaintenancePlan& plan);
Page advice_page(const Study& study, const Rule& rule, const ObservedState& state,
                 const Advice& advice);

Page fit_page(const Measurements& measurements, const Fit& fit, const Control& control);
Page prediction_page(const Study& study, const Specimen& crack, const Prediction& prediction);
Page validation_page(const Measurements& measurements, const CrossValidation& validation);

Page sweep_page(const detail::Sweep& sweep);
Page fleet_page(const detail::Fleet& fleet);

}  // namespace patina::report
