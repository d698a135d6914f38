"""Reads the last state of fields.pvd with VTK, and prints as JSON its times, cell count and values inside every cell."""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree

from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader

series = Path(sys.argv[1])
states = list(ElementTree.parse(series).iter("DataSet"))
reader = vtkXMLPUnstructuredGridReader()
reader.SetFileName(str(series.parent / states[-1].attrib["file"]))
reader.Update()
grid = reader.GetOutput()
data = grid.GetPointData()

samples = []
for index in range(grid.GetNumberOfCells()):
    cell = grid.GetCell(index)
    point, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
    cell.EvaluateLocation(reference(0), [0.13, 0.29, 0.41], point, weights)
    sample = {"point": point}
    for array in map(data.GetArray, range(data.GetNumberOfArrays())):
        nodes = [array.GetTuple(cell.GetPointId(a)) for a in range(len(weights))]
        sample[array.GetName()] = [sum(w * value for w, value in zip(weights, values)) for values in zip(*nodes)]
    samples.append(sample)
json.dump({"times": [float(state.attrib["timestep"]) for state in states], "samples": samples}, sys.stdout)
