/* Writes the two files beside it with the CGNS library: cc make.c -lcgns && ./a.out */
#include <cgnslib.h>

#define OK(call) if (call) cg_error_exit()

static int file, base, zone, made;

static void start(const char *name, int container) {
    OK(cg_set_file_type(container));
    OK(cg_open(name, CG_MODE_WRITE, &file));
    OK(cg_base_write(file, "Base", 3, 3, &base));
}

static void coordinates(DataType_t type, void *x, void *y, void *z) {
    OK(cg_coord_write(file, base, zone, type, "CoordinateX", x, &made));
    OK(cg_coord_write(file, base, zone, type, "CoordinateY", y, &made));
    OK(cg_coord_write(file, base, zone, type, "CoordinateZ", z, &made));
}

static void condition(const char *name, const char *family, GridLocation_t at, cgsize_t *range) {
    OK(cg_boco_write(file, base, zone, name, BCWall, PointRange, 2, range, &made));
    OK(cg_boco_gridlocation_write(file, base, zone, made, at));
    OK(cg_goto(file, base, "Zone_t", zone, "ZoneBC_t", 1, "BC_t", made, "end"));
    if (family) OK(cg_famname_write(family));
}

/* The unit cube, with a pyramid on it, a prism beside it and a tetrahedron beside that. */
static void mixed(void) {
    double x[] = {0, 1, 1, 0, 0, 1, 1, 0, 0.5, 2, 2, 1};
    double y[] = {0, 0, 1, 1, 0, 0, 1, 1, 0.5, 0, 1, -1};
    double z[] = {0, 0, 0, 0, 1, 1, 1, 1, 1.5, 0, 0, 0};
    start("mixed-hdf5.cgns", CG_FILE_HDF5);
    OK(cg_zone_write(file, base, "fluid", (cgsize_t[]){12, 4, 0}, Unstructured, &zone));
    coordinates(RealDouble, x, y, z);
    cgsize_t elements[] = {
        HEXA_8, 1, 2, 3, 4, 5, 6, 7, 8, PYRA_5, 5, 6, 7, 8, 9, PENTA_6, 2, 6, 10, 3, 7, 11,
        TETRA_4, 2, 10, 6, 12, QUAD_4, 1, 4, 3, 2, QUAD_4, 2, 3, 11, 10, TRI_3, 2, 10, 12,
    };
    cgsize_t offsets[] = {0, 9, 15, 22, 27, 32, 37, 41};
    OK(cg_poly_section_write(file, base, zone, "all", MIXED, 1, 7, 0, elements, offsets, &made));
    cgsize_t roof[] = {5, 6, 9, 6, 7, 9, 7, 8, 9, 8, 5, 9};
    OK(cg_section_write(file, base, zone, "roof", TRI_3, 8, 11, 0, roof, &made));
    condition("floor", 0, FaceCenter, (cgsize_t[]){5, 7});
    OK(cg_close(file));
}

/* The box 4 x 2 x 1 in unit cubes. In its left half i, j, k are x, y, z; in its right, -y, x, z. */
static void blocks(void) {
    start("blocks-adf.cgns", CG_FILE_ADF);
    for (int right = 0; right < 2; right++) {
        float x[18], y[18], z[18];
        for (int n = 0; n < 18; n++) {
            int i = n % 3, j = n / 3 % 3;
            x[n] = right ? 2 + j : i, y[n] = right ? 2 - i : j, z[n] = n / 9;
        }
        cgsize_t size[] = {3, 3, 2, 2, 2, 1, 0, 0, 0};
        OK(cg_zone_write(file, base, right ? "right" : "left", size, Structured, &zone));
        coordinates(RealSingle, x, y, z);
        condition("kmin", "floor", Vertex, (cgsize_t[]){1, 1, 1, 3, 3, 1});
        cgsize_t imax[] = {3, 1, 1, 3, 3, 2}, jmin[] = {3, 1, 1, 1, 1, 2};
        if (right) {
            condition("outlet", 0, JFaceCenter, (cgsize_t[]){1, 3, 1, 2, 3, 1});
            OK(cg_1to1_write(file, base, zone, "cut", "left", jmin, imax, (int[]){-2, 1, 3}, &made));
        } else {
            condition("inlet", 0, Vertex, (cgsize_t[]){1, 1, 1, 1, 3, 2});
            OK(cg_1to1_write(file, base, zone, "cut", "right", imax, jmin, (int[]){2, -1, 3}, &made));
        }
    }
    OK(cg_close(file));
}

int main(void) {
    mixed();
    blocks();
}
