"""Reads the last state of fields.pvd with VTK and meshio, and prints as JSON what they find in it and on the boundaries."""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import meshio
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOXML import vtkXMLMultiBlockDataReader, vtkXMLPUnstructuredGridReader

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

fields = series.parent / "fields"
pieces = [meshio.read(path) for path in fields.glob(Path(states[-1].attrib["file"]).stem + ".*.vtu")]
blocks = vtkXMLMultiBlockDataReader()
blocks.SetFileName(str(fields / "boundaries.vtm"))
blocks.Update()
sides = blocks.GetOutput()
names = [sides.GetMetaData(index).Get(sides.NAME()) for index in range(sides.GetNumberOfBlocks())]
side = meshio.read(fields / "boundaries" / "xmax.vtu")
found = {
    "times": [float(state.attrib["timestep"]) for state in states],
    "samples": samples,
    "meshio_cells": sum(len(block.data) for piece in pieces for block in piece.cells),
    "boundaries": names,
    "xmax": side.points[:, 0].tolist(),
}
json.dump(found, sys.stdout)
