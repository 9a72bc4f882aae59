// The report of each command, as yet without its provenance.
#pragma once

#include "host/analyses/fleet/fleet.hpp"
#include "host/analyses/sweep.hpp"
#include "host/report/figures/figures.hpp"
#include "host/report/page.hpp"
#include "host/study/model_fit.hpp"
#include "host/study/outlook.hpp"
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

Page outlook_page(const detail::StudyData& study, const detail::Outlook& outlook);
Page outlooks_page(const detail::StudyData& study, std::span<const detail::Outlook> outlooks);

/// `study` is the fitted one.
Page model_fit_page(const Study& study, const detail::ModelFit& fit, const Control& control);

/// See `validation_summary`.
Page validation_page(const std::string& source, const CrossValidation& validation,
                     const std::string& kind, const std::string& unit);

Page sweep_page(const detail::Sweep& sweep);
Page fleet_page(const detail::Fleet& fleet);

}  // namespace patina::report
