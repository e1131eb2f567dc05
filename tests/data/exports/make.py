"""Writes the files of this folder with Gmsh, meshio, VTK and netCDF. See ../README.md."""

import os

import gmsh
import meshio
import netCDF4
import numpy
import vtk

os.chdir(os.path.dirname(os.path.abspath(__file__)))
gmsh.initialize()
gmsh.option.setNumber("General.Terminal", 0)
gmsh.option.setNumber("General.AbortOnError", 0)


def bar(shape, order=1, incomplete=False):
    """(0, 2) x (0, 1), in 3D times (0, 1), with the groups that the tests ask for."""
    gmsh.clear()
    geo, model = gmsh.model.geo, gmsh.model
    dim = 2 if shape in ("tri", "quad") else 3
    start = [(0, geo.addPoint(0, 0, 0))]
    layers = {"numElements": [1], "recombine": shape in ("quad", "hex")}
    side = [geo.extrude(start, 0, 1, 0, numElements=[2 if dim == 2 else 1])[1]]
    if dim == 3:
        side = [geo.extrude(side, 0, 0, 1, **layers)[1]]
        layers["recombine"] = shape != "tet"
    soft = geo.extrude(side, 1, 0, 0, **layers)
    hard = geo.extrude([soft[0]], 1, 0, 0, **layers)
    geo.synchronize()
    for number, name, entity in [(1, "left", side[0]), (2, "right", hard[0]),
                                 (3, "soft", soft[1]), (4, "hard", hard[1])]:
        model.setPhysicalName(entity[0], model.addPhysicalGroup(entity[0], [entity[1]], number),
                              name)
    model.mesh.generate(dim)
    gmsh.option.setNumber("Mesh.SecondOrderIncomplete", incomplete)
    model.mesh.setOrder(order)


def save(name, **options):
    options = {"MshFileVersion": 4.1, "Binary": 0, "SaveParametric": 0, "SaveGroupsOfNodes": 0,
               **options}
    for option, value in options.items():
        gmsh.option.setNumber("Mesh." + option, value)
    gmsh.write(name)


def for_meshio():
    """Gmsh's present mesh, with its groups both as numbers and as sets."""
    save("scratch.msh", MshFileVersion=2.2)
    read = meshio.read("scratch.msh")
    os.remove("scratch.msh")
    ids = read.cell_data["gmsh:physical"]
    sets = {name: [numpy.flatnonzero(block == number) for block in ids]
            for name, (number, _) in read.field_data.items()}
    return (meshio.Mesh(read.points, read.cells, cell_data={"gmsh:physical": ids}),
            meshio.Mesh(read.points, read.cells, cell_sets=sets))


def exodus(name, kind, element, mesh, cell_type, sides, nodes=None):
    """By the format's description. `sides` has the corners of each side, counted from 1."""
    cells = mesh.get_cells_type(cell_type)
    dim = 2 if len(sides[-1]) == 2 else 3
    with netCDF4.Dataset(name, "w", format=kind) as file:
        def put(variable, values, form="i4"):
            for axis, size in enumerate(numpy.shape(values)):
                file.createDimension(f"{variable}_{axis}", size)
            axes = [f"{variable}_{axis}" for axis in range(numpy.ndim(values))]
            file.createVariable(variable, form, axes)[:] = values
            return file[variable]

        for axis in range(dim):
            put("coord" + "xyz"[axis], mesh.points[:, axis], "f8")
        for prefix, ids, names in [("eb", [3, 4], ["soft", "hard"]),
                                   ("ss", [1, 2], ["left", "right"])]:
            put(prefix + "_prop1", ids)
            put(prefix + "_names", netCDF4.stringtochar(numpy.array(names, "S33")), "S1")
        for i, block in enumerate(numpy.split(cells, 2), 1):
            put(f"connect{i}", block[:, nodes or slice(None)] + 1).elem_type = element
        for i, x in enumerate([0, 2], 1):
            found = [(c, s) for c, cell in enumerate(cells, 1) for s, side in enumerate(sides, 1)
                     if side and numpy.allclose(mesh.points[cell[numpy.array(side) - 1], 0], x)]
            put(f"elem_ss{i}", [c for c, _ in found])
            put(f"side_ss{i}", [s for _, s in found])


def read_by_vtk(name):
    reader = vtk.vtkUnstructuredGridReader()
    reader.SetFileName(name)
    reader.Update()
    return reader.GetOutput()


def by_vtk(writer, name, data, *calls):
    writer.SetFileName(name)
    writer.SetInputData(data)
    for call in calls:
        getattr(writer, "Set" + call)()
    writer.Write()


def gmsh_files():
    for shape, order in [("tri", 1), ("quad", 1), ("tri", 2), ("quad", 2), ("tet", 1), ("hex", 1),
                         ("prism", 1), ("tet", 2), ("hex", 2), ("prism", 2)]:
        bar(shape, order, incomplete=True)
        for ending in ("inp", "unv"):
            save(f"gmsh-{shape}{order}.{ending}", SaveGroupsOfNodes=order == 1)
        save(f"gmsh-{shape}{order}.vtk", Binary=order == 2)
    bar("hex", 2)
    save("gmsh-hex27.inp")
    save("gmsh-hex27.vtk", Binary=1)
    save("gmsh-hex27.unv")
    bar("prism", 2)
    for ending in ("inp", "unv", "vtk"):
        save(f"gmsh-prism18.{ending}")
    bar("quad", 2)
    save("gmsh-quad9.unv")
    bar("tri", 3)
    save("gmsh-tri3-parametric22.msh", MshFileVersion=2.2, SaveParametric=1)
    save("gmsh-tri3-parametric22-binary.msh", MshFileVersion=2.2, SaveParametric=1, Binary=1)
    save("gmsh-tri3-parametric40.msh", MshFileVersion=4.0, SaveParametric=1)
    bar("tet")
    gmsh.option.setNumber("Mesh.PartitionCreateGhostCells", 1)
    gmsh.model.mesh.partition(3)
    for version in (2.2, 4.0, 4.1):
        save(f"gmsh-tet1-partitioned{version * 10:.0f}.msh", MshFileVersion=version)
    save("gmsh-tet1-partitioned41-binary.msh", Binary=1)


def meshio_files():
    bar("tri")
    numbered, named = for_meshio()
    numbered.write("meshio-tri1-ascii.vtu", binary=False)
    numbered.write("meshio-tri1-42.vtk", file_format="vtk42", binary=False)
    numbered.write("meshio-tri1-51.vtk", file_format="vtk51", binary=False)
    named.write("meshio-tri1-sets.inp")
    named.write("meshio-tri1-sets.vtu")
    bar("tet", 2)
    numbered, named = for_meshio()
    numbered.write("meshio-tet2-42-binary.vtk", file_format="vtk42")
    numbered.write("meshio-tet2-51-binary.vtk", file_format="vtk51")
    numbered.write("meshio-tet2-plain.vtu", compression=None)
    numbered.write("meshio-tet2-lzma.vtu", compression="lzma", header_type="UInt64")
    bar("hex", 2, incomplete=True)
    mesh = for_meshio()[0]
    ends = {name: numpy.flatnonzero(abs(mesh.points[:, 0] - x) < 1e-9)
            for name, x in [("left", 0), ("right", 2)]}
    halves = numpy.split(mesh.get_cells_type("hexahedron20"), 2)
    meshio.Mesh(mesh.points, [("hexahedron20", half) for half in halves],
                point_sets=ends).write("meshio-hex2-nodes.exo")


def vtk_files():
    grid = read_by_vtk("gmsh-quad2.vtk")
    # As after a session in ParaView: other arrays, and their ranges as METADATA.
    labels = vtk.vtkStringArray()
    labels.SetName("a label")
    labels.InsertNextValue("some text")
    grid.GetFieldData().AddArray(labels)
    places = vtk.vtkFloatArray()
    places.DeepCopy(grid.GetPoints().GetData())
    places.SetName("place")
    places.GetRange(-1)
    grid.GetPointData().SetVectors(places)
    by_vtk(vtk.vtkUnstructuredGridWriter(), "vtk-quad2-51.vtk", grid)
    by_vtk(vtk.vtkUnstructuredGridWriter(), "vtk-quad2-51-binary.vtk", grid, "FileTypeToBinary")
    for name, calls in {
            "ascii": ["DataModeToAscii"],
            "inline-big": ["DataModeToBinary", "ByteOrderToBigEndian", "CompressorTypeToNone"],
            "appended": ["HeaderTypeToUInt64"],
            "lz4": ["CompressorTypeToLZ4"]}.items():
        by_vtk(vtk.vtkXMLUnstructuredGridWriter(), f"vtk-quad2-{name}.vtu", grid, *calls)
    for name, compressor in [("raw", "None"), ("raw-lzma", "LZMA")]:
        writer = vtk.vtkXMLUnstructuredGridWriter()
        writer.EncodeAppendedDataOff()
        by_vtk(writer, f"vtk-quad2-{name}.vtu", grid, "CompressorTypeTo" + compressor)
    pieces = vtk.vtkExtractUnstructuredGridPiece()
    pieces.SetInputData(grid)
    writer = vtk.vtkXMLUnstructuredGridWriter()
    writer.SetInputConnection(pieces.GetOutputPort())
    writer.SetNumberOfPieces(2)
    writer.SetFileName("vtk-quad2-pieces.vtu")
    writer.Write()
    flat = vtk.vtkGeometryFilter()
    flat.SetInputData(read_by_vtk("gmsh-tri1.vtk"))
    flat.Update()
    by_vtk(vtk.vtkPolyDataWriter(), "vtk-tri1-polydata.vtk", flat.GetOutput())


def exodus_files():
    bar("quad")
    edges = [(1, 2), (2, 3), (3, 4), (4, 1)]
    exodus("netcdf-quad1.exo", "NETCDF3_CLASSIC", "QUAD4", for_meshio()[0], "quad", edges)
    exodus("netcdf-quad1-shell.e", "NETCDF3_64BIT_OFFSET", "SHELL4", for_meshio()[0], "quad",
           [(), ()] + edges)
    bar("tri", 2)
    exodus("netcdf-tri2.g", "NETCDF3_64BIT_DATA", "tri6", for_meshio()[0], "triangle6",
           [(1, 2), (2, 3), (3, 1)])
    bar("tet")
    exodus("netcdf-tet1.exo", "NETCDF4", "TETRA", for_meshio()[0], "tetra",
           [(1, 2, 4), (2, 3, 4), (1, 4, 3), (1, 3, 2)])
    bar("prism")
    exodus("netcdf-prism1.exo", "NETCDF3_64BIT_OFFSET", "WEDGE6", for_meshio()[0], "wedge",
           [(1, 2, 5, 4), (2, 3, 6, 5), (1, 4, 6, 3), (1, 3, 2), (4, 5, 6)])
    bar("hex", 2)
    exodus("netcdf-hex2.exo", "NETCDF3_64BIT_OFFSET", "HEX27", for_meshio()[0], "hexahedron27",
           [(1, 2, 6, 5), (2, 3, 7, 6), (3, 4, 8, 7), (1, 5, 8, 4), (1, 4, 3, 2), (5, 6, 7, 8)],
           [*range(12), 16, 17, 18, 19, 12, 13, 14, 15, 26, 24, 25, 20, 21, 22, 23])


def high_orders():
    """Gmsh's reference element of each shape, side by side, and a disc of order 5."""
    for order, incomplete in [(3, False), (4, False), (5, False), (3, True), (4, True), (5, True)]:
        nodes, elements = [], []
        for shift, family in enumerate(["Triangle", "Quadrangle", "Tetrahedron", "Prism",
                                        "Hexahedron"]):
            kind = gmsh.model.mesh.getElementType(family, order, incomplete)
            _, dim, _, count, places, _ = gmsh.model.mesh.getElementProperties(kind)
            points = numpy.zeros((count, 3), int)
            points[:, :dim] = numpy.round(numpy.reshape(places, (count, dim)) * order)
            points[:, 0] += 3 * order * shift
            tags = range(len(nodes) + 1, len(nodes) + count + 1)
            nodes += [[tag, *point] for tag, point in zip(tags, points)]
            elements.append([shift + 1, kind, 0, *tags])
        with open(f"../meshes/order{order}{'-incomplete' if incomplete else ''}.msh", "w") as file:
            print("$MeshFormat\n2.2 0 8\n$EndMeshFormat", file=file)
            for section, rows in [("Nodes", nodes), ("Elements", elements)]:
                lines = [" ".join(map(str, row)) for row in rows]
                print(f"${section}", len(rows), *lines, f"$End{section}", sep="\n", file=file)
    gmsh.clear()
    gmsh.model.occ.addDisk(0, 0, 0, 2, 2)
    gmsh.model.occ.synchronize()
    gmsh.option.setNumber("Mesh.MeshSizeMin", 1.6)
    gmsh.option.setNumber("Mesh.SecondOrderIncomplete", 0)
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.setOrder(5)
    save("../meshes/disc-order5.msh", Binary=1)


gmsh_files()
meshio_files()
vtk_files()
exodus_files()
high_orders()
