def strongest(snr, subchannels, system):
    return {"clusters": [], "strongest": snr.max()}
