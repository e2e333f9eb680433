// The kernels of LDA. A row has one float for each topic, and zeros up to a multiple of eight.
export { fitMixtures, scoreMixtures } from './mixtures.as';
export { appraiseGroups, sampleGroups, setSampler } from './sampler.as';
