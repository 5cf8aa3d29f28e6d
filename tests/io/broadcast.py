"""A network with all that the broadcast rule adds to its files."""

import numpy as np

from dvbcore import Reception

RECEPTION = Reception(noise_dbuvm=27, symbol_us=3584, equaliser_us=266)


def with_broadcast_data(instance, rise_db=3.0):
    aim = ["S1"] + [""] * (len(instance.testpoints) - 1)
    planes = np.resize(["H", "V"], len(instance.stations))
    return instance.replace(
        scenario=instance.scenario.replace(reception=RECEPTION),
        stations=instance.stations.assign(channel="30", polarisation=planes),
        testpoints=instance.testpoints.assign(aim=aim),
        interfering_dbuvm=instance.field_dbuvm + rise_db,
    )
