"""Turns a wgheat result folder into a movie or frames, with one colour range for the whole run.

Run it with ParaView's Python:  pvbatch tools/animate.py output/demo demo.avi
Without a display, put `xvfb-run -a` first.
"""
import argparse
import importlib
import math
import sys
from pathlib import Path
from typing import Any, List, Sequence, Tuple
from xml.etree import ElementTree

Proxy = Any  # ParaView makes its classes at run time, so they have no static types.
INK = [0.19, 0.2, 0.23]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="a result folder, or its solution.pvd")
    parser.add_argument("output", type=Path, help="NAME.avi or NAME.ogv; or NAME.png for NAME.0000.png, ...")
    parser.add_argument("--field", default="u", help="a point field; a vector shows its length (default: u)")
    parser.add_argument("--range", nargs=2, type=float, metavar=("LOW", "HIGH"),
                        help="of the colours (default: the extremes of the run)")
    parser.add_argument("--size", nargs=2, type=int, default=[1280, 720], metavar=("WIDTH", "HEIGHT"))
    parser.add_argument("--rate", type=int, default=10, help="frames a second (default: 10)")
    parser.add_argument("--slice", choices=["x", "y", "z"], default="z",
                        help="3D: the slice's normal (default: z)")
    parser.add_argument("--at", type=float, help="3D: the slice's position (default: the centre)")
    options = parser.parse_args()
    options.series = options.folder / "solution.pvd" if options.folder.is_dir() else options.folder
    if not options.series.is_file():
        parser.error(f"{options.series} does not exist; run wgheat with snapshots = yes first")
    if options.output.suffix not in (".avi", ".ogv", ".png"):
        parser.error("the output's name must end in .avi, .ogv or .png")
    if options.range and not -math.inf < options.range[0] < options.range[1] < math.inf:
        parser.error("--range needs LOW below HIGH")
    if min(*options.size, options.rate) <= 0:
        parser.error("--size and --rate must be positive")
    return options


def read_times(series: Path) -> List[float]:
    try:
        times = [float(entry.attrib["timestep"]) for entry in ElementTree.parse(series).iter("DataSet")]
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        sys.exit(f"{series} is not a VTK series: {error}")
    if not times:
        sys.exit(f"{series} lists no snapshots")
    return times


def slice_if_solid(pv: Any, source: Proxy, options: argparse.Namespace) -> Tuple[Proxy, int]:
    """What to show, and the axis to look along."""
    bounds = source.GetDataInformation().GetBounds()
    if bounds[4] == bounds[5]:
        return source, 2
    axis = "xyz".index(options.slice)
    origin = [(bounds[2 * k] + bounds[2 * k + 1]) / 2 for k in range(3)]
    level = origin[axis] if options.at is None else options.at
    # Mesh faces may lie in the plane itself, so the cut is made a hair nearer the centre.
    hair = 1e-4 * (bounds[2 * axis + 1] - bounds[2 * axis])
    origin[axis] = level + math.copysign(hair, origin[axis] - level)
    cut = pv.Slice(Input=source)
    cut.SliceType.Origin = origin
    cut.SliceType.Normal = [float(k == axis) for k in range(3)]
    # Merging coincident points would keep only one side of a jump.
    if "PointMergeMethod" in cut.ListProperties():
        cut.PointMergeMethod = "Not Merging Points"
    else:
        cut.Mergeduplicatedpointsintheslice = 0
    cut.UpdatePipeline()
    if cut.GetDataInformation().GetNumberOfCells() == 0:
        sys.exit(f"the plane {options.slice} = {level:g} misses the body; move it with --at")
    return cut, axis


def find_range(source: Proxy, field: str, times: Sequence[float]) -> Tuple[float, float]:
    low, high = math.inf, -math.inf
    for time in times:
        source.UpdatePipeline(time)
        names = source.PointData.keys()
        if field not in names:
            sys.exit(f"the snapshot at t = {time:g} has no field '{field}', only {', '.join(names)}")
        array = source.PointData[field]
        least, greatest = array.GetRange(-1 if array.GetNumberOfComponents() > 1 else 0)
        low, high = min(low, least), max(high, greatest)
    margin = 0.0 if low < high else abs(low) / 100 or 1.0
    return low - margin, high + margin


def show_field(pv: Any, source: Proxy, view: Proxy, field: str, limits: Sequence[float]) -> None:
    display = pv.Show(source, view)
    display.Ambient, display.Diffuse = 1.0, 0.0  # unlit, so that the colours are the bar's
    pv.ColorBy(display, ("POINTS", field))
    colours = pv.GetColorTransferFunction(field)
    colours.ApplyPreset("Inferno (matplotlib)", True)
    colours.AutomaticRescaleRangeMode = "Never"
    colours.RescaleTransferFunction(*limits)
    display.SetScalarBarVisibility(view, True)
    bar = pv.GetScalarBar(colours, view)
    bar.TitleColor = bar.LabelColor = INK
    bar.RangeLabelFormat = "%.4g"
    bar.WindowLocation = "Any Location"
    bar.Position, bar.ScalarBarLength = [0.87, 0.15], 0.7


def flatten(data: Proxy, axis: int) -> Proxy:
    """Moves a slice exactly into the plane through the origin: VTK finds points in flat cells only there."""
    points = data.GetPoints()
    importlib.import_module("vtkmodules.util.numpy_support").vtk_to_numpy(points.GetData())[:, axis] = 0
    points.Modified()
    return data


def add_border(surface: Proxy, edges: Proxy, axis: int, lines: Proxy) -> None:
    """Adds the edges that have `surface` on one side only. The others lie between cells that subdivide their
    shared edge differently."""
    locator = importlib.import_module("vtkmodules.vtkCommonDataModel").vtkStaticCellLocator()
    locator.SetDataSet(surface)
    locator.BuildLocator()
    across, up = [k for k in range(3) if k != axis]
    for index in range(edges.GetNumberOfCells()):
        ends = [edges.GetCell(index).GetPoints().GetPoint(k) for k in range(2)]
        covered = []
        for offset in (-0.01, 0.01):
            beside = [(p + q) / 2 for p, q in zip(*ends)]
            beside[across] += offset * (ends[1][up] - ends[0][up])
            beside[up] -= offset * (ends[1][across] - ends[0][across])
            covered.append(locator.FindCell(beside) >= 0)
        if not all(covered):
            lines.GetLines().InsertNextCell(2, [lines.GetPoints().InsertNextPoint(end) for end in ends])


def show_outlines(pv: Any, source: Proxy, view: Proxy, axis: int) -> None:
    """Cells share no points, so each region's are merged before its border is taken."""
    model = importlib.import_module("vtkmodules.vtkCommonDataModel")
    lines = model.vtkPolyData()
    lines.SetPoints(importlib.import_module("vtkmodules.vtkCommonCore").vtkPoints())
    lines.SetLines(model.vtkCellArray())
    first, last = source.CellData["region"].GetRange()
    for region in range(int(first), int(last) + 1):
        part = pv.Threshold(Input=source, Scalars=["CELLS", "region"], LowerThreshold=region,
                            UpperThreshold=region)
        merged = pv.Clean(Input=pv.ExtractSurface(Input=part), Tolerance=1e-6)
        edges = pv.FeatureEdges(Input=merged, BoundaryEdges=1, FeatureEdges=0, NonManifoldEdges=0)
        edges.UpdatePipeline()
        surface, border = (step.GetClientSideObject().GetOutputDataObject(0) for step in (merged, edges))
        if border.GetNumberOfCells():
            add_border(flatten(surface, axis), flatten(border, axis), axis, lines)
    outline = pv.TrivialProducer()
    outline.GetClientSideObject().SetOutput(lines)
    display = pv.Show(outline, view)
    display.AmbientColor = display.DiffuseColor = [0.75, 0.75, 0.75]
    display.Ambient, display.Diffuse, display.LineWidth = 1.0, 0.0, 1.5
    bounds = source.GetDataInformation().GetBounds()
    shift = "Translation" if "Translation" in display.ListProperties() else "Position"  # before ParaView 5.13
    setattr(display, shift, [bounds[2 * axis] if k == axis else 0 for k in range(3)])


def aim_camera(view: Proxy, bounds: Sequence[float], axis: int) -> None:
    """Fits the body to the left of the colour bar."""
    across, up = [k for k in range(3) if k != axis]
    width, height = (bounds[2 * k + 1] - bounds[2 * k] for k in (across, up))
    aspect = view.ViewSize[0] / view.ViewSize[1]
    half_height = max(height / 0.84, width / 0.8 / aspect) / 2
    focus = [(bounds[2 * k] + bounds[2 * k + 1]) / 2 for k in range(3)]
    focus[across] += 0.13 * half_height * aspect
    view.CameraParallelProjection, view.CameraParallelScale = 1, half_height
    view.CameraFocalPoint = focus
    focus[axis] += (-4 if axis == 1 else 4) * half_height
    view.CameraPosition = focus
    view.CameraViewUp = [float(k == up) for k in range(3)]


def main() -> None:
    options = parse_arguments()
    times = read_times(options.series)
    try:
        pv = importlib.import_module("paraview.simple")
    except ImportError:
        sys.exit("run this with ParaView's pvbatch (Debian's packages paraview and python3-paraview)")
    reader = pv.PVDReader(FileName=str(options.series))
    reader.UpdatePipeline(times[0])
    source, axis = slice_if_solid(pv, reader, options)
    limits = find_range(source, options.field, times[:1] if options.range else times)
    limits = options.range or limits

    view = pv.CreateRenderView(ViewSize=options.size, OrientationAxesVisibility=0, UseLight=0,
                               UseColorPaletteForBackground=0, Background=[1, 1, 1])
    show_field(pv, source, view, options.field, limits)
    show_outlines(pv, source, view, axis)
    if len(times) > 1:
        clock = pv.Show(pv.AnnotateTimeFilter(Input=reader, Format="t = {time:.6g}"), view)
        clock.Color, clock.FontSize = INK, 22
    pv.Render(view)  # the first rendering resets the camera
    aim_camera(view, source.GetDataInformation().GetBounds(), axis)

    pv.GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
    options.output.parent.mkdir(parents=True, exist_ok=True)
    if not pv.SaveAnimation(str(options.output), view, ImageResolution=options.size, FrameRate=options.rate,
                            FrameWindow=[0, len(times) - 1]):
        sys.exit(f"ParaView could not write {options.output}")
    print(f"{options.output}: {len(times)} frames of {options.field}, from {limits[0]:g} to {limits[1]:g}")


if __name__ == "__main__":
    main()
