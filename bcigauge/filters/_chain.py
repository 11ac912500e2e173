"""ARSignalProcessing's chain. One call takes one block or many, of one game or many."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple, Sequence

import numpy as np

from bcigauge.filters._alignment import Alignment, time_offsets
from bcigauge.filters._ar import read_ar_settings
from bcigauge.filters._channels import mix, spatial_matrix
from bcigauge.filters._classifier import read_terms
from bcigauge.filters._control import ControlStage, States
from bcigauge.filters._spectra import spectra_function
from bcigauge.filters._stages import followed
from bcigauge.formats._parameters import Parameters, Reader
from bcigauge.formats._prm import parse_lines

TRANSMISSION_PARAMETERS = parse_lines(
    [
        "Source:Online%20Processing list TransmitChList= 1 * // channels that are processed",
        "Source:Alignment int AlignChannels= 0 // 1 aligns the channels in time",
        "Source:Alignment floatlist SourceChTimeOffset= 0 // in samples; empty for even steps",
    ]
)
SPATIAL_PARAMETERS = parse_lines(
    [
        "Filtering:SpatialFilter int SpatialFilterType= 0 // 0 none, 1 full, 2 sparse, 3 CAR",
        "Filtering:SpatialFilter matrix SpatialFilter= 0 1 // weights of the spatial filter",
        "Filtering:SpatialFilter list SpatialFilterCAROutput= 0 // CAR outputs; empty for all",
        "Filtering:SpatialFilter int SpatialFilterMissingChannels= 1 // 0 ignore, 1 refuse",
    ]
)
AR_PARAMETERS = parse_lines(
    [
        "Filtering:Windowing float WindowLength= 0.5s // length of the moving window",
        "Filtering:Windowing int Detrend= 0 // 0 none, 1 mean, 2 linear",
        "Filtering:Windowing int ExactDetrend= 0 // 1 for the linear detrend of older releases",
        "Filtering:Windowing int WindowFunction= 0 // 0 none, 1 Hamming, 2 Hann, 3 Blackman",
        "Filtering:ARFilter int ModelOrder= 16 // order of the autoregressive model",
        "Filtering:ARFilter int EvaluationsPerBin= 15 // points that are averaged in a bin",
        "Filtering:ARFilter float FirstBinCenter= 0Hz // centre of the first bin",
        "Filtering:ARFilter float LastBinCenter= 30Hz // centre of the last bin",
        "Filtering:ARFilter float BinWidth= 3Hz // width of a bin",
        "Filtering:ARFilter int OutputType= 0 // 0 amplitude, 1 power",
        "Filtering:LinearClassifier matrix Classifier= 0 4 // channel, bin, output, weight",
        "Filtering:LPFilter float LPTimeConstant= 0 // smoothing; 0 for none",
        "Filtering:ExpressionFilter matrix Expressions= 0 1 // one for each output; none passes",
        "Filtering:ExpressionFilter string StartRunExpression= % // not implemented",
        "Filtering:ExpressionFilter string StopRunExpression= % // not implemented",
        "Filtering:Normalizer floatlist NormalizerOffsets= 2 0 0 // subtracted from each output",
        "Filtering:Normalizer floatlist NormalizerGains= 2 1 1 // then multiplied by this",
        "Filtering:Normalizer intlist Adaptation= 2 2 2 // 0 frozen, 1 offset, 2 offset and gain",
        "Filtering:Normalizer matrix BufferConditions= 2 1 (Feedback)&&(TargetCode==1) "
        "(Feedback)&&(TargetCode==2) // when each buffer takes values",
        "Filtering:Normalizer float BufferLength= 9s // how much a buffer holds",
        "Filtering:Normalizer string UpdateTrigger= (Feedback==0) // adapts on turning true",
    ]
)
CHAIN_NAMES = [*TRANSMISSION_PARAMETERS, *SPATIAL_PARAMETERS, *AR_PARAMETERS]


class Outputs(NamedTuple):
    spectrum: np.ndarray
    """Games by blocks by channels by bins: all of them, or just those that the classifier needs."""
    classifier: np.ndarray
    control: np.ndarray
    """Games by blocks by outputs."""


class Chain:
    """From samples to the control signal. Any split of a signal into calls gives one result."""

    def __init__(
        self,
        params: Parameters,
        channel_names: Sequence[str],
        state_names: Sequence[str] = (),
        *,
        games: int = 1,
        full_spectrum: bool = False,
        tuned: bool = True,
        white: bool = False,
    ) -> None:
        read = Reader(followed(params))
        matrix, labels = spatial_matrix(read, channel_names)
        ar = read_ar_settings(read)
        terms = read_terms(read, labels, ar)
        channels = range(len(labels)) if full_spectrum else sorted({t.channel for t in terms})
        bins = range(len(ar.bin_hz)) if full_spectrum else sorted({t.bin for t in terms})

        self.labels = [labels[channel] for channel in channels]
        self.ar = replace(ar, bin_hz=tuple(ar.bin_hz[index] for index in bins), white=white)
        self.inputs = np.flatnonzero(matrix[channels].any(axis=0))
        """The source channels that `process` takes, in this order."""
        self._align = Alignment(time_offsets(read, len(channel_names))[self.inputs])
        self._matrix = matrix[channels][:, self.inputs]
        self._spectra = spectra_function(self.ar, tuned=tuned)
        self._history = np.zeros((games, len(channels), ar.window - ar.step))
        self._terms = [
            t._replace(channel=channels.index(t.channel), bin=bins.index(t.bin)) for t in terms
        ]
        self._outputs = 1 + max(term.output for term in terms)
        self.stage = ControlStage(read, list(state_names), self._outputs, games)

    def keep(self, games: np.ndarray) -> None:
        """From now on, `classify` gets these of its games alone."""
        self._history = self._history[games]

    def process(self, signal: np.ndarray, states: States) -> Outputs:
        """Each stage's output for `signal`: games by `inputs` by whole blocks, in microvolts."""
        spectrum, classifier = self.classify(signal)
        return Outputs(spectrum, classifier, self.stage(classifier, states))

    def classify(self, signal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The spectrum and the classifier's output: `process` without its last stage."""
        series = np.concatenate([self._history, mix(self._matrix, self._align(signal))], axis=2)
        self._history = series[..., signal.shape[2] :]
        games, channels, samples = series.shape
        spectra = self._spectra(series.reshape(-1, samples))
        spectrum = spectra.reshape(games, channels, *spectra.shape[1:]).swapaxes(1, 2)
        classifier = np.zeros((games, spectrum.shape[1], self._outputs))
        for channel, index, output, weight in self._terms:
            classifier[..., output] += weight * spectrum[:, :, channel, index]
        return spectrum, classifier
