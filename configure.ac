AC_PREREQ([2.69])
AC_INIT([Onda], [0.1.0], [], [onda])
AC_CONFIG_SRCDIR([src/base/context.h])
AC_CONFIG_AUX_DIR([.build-aux])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

: "${CFLAGS=-O3 -g}"
AC_PROG_CC
AC_PROG_CPP
AM_PROG_AR
AC_PROG_RANLIB
AC_PROG_LN_S
m4_ifndef([PKG_PROG_PKG_CONFIG], [m4_fatal([pkg-config is missing (Debian package: pkg-config)])])
PKG_PROG_PKG_CONFIG
AS_IF([test -z "$PKG_CONFIG"], [AC_MSG_ERROR([pkg-config is missing (Debian package: pkg-config)])])

dnl ONDA_FLAG(FLAG): uses the flag if the compiler knows it.
AC_DEFUN([ONDA_FLAG], [
  AC_MSG_CHECKING([whether $CC accepts $1])
  saved_CFLAGS=$CFLAGS
  CFLAGS="$CFLAGS -Werror $1"
  AC_COMPILE_IFELSE([AC_LANG_PROGRAM()], [accepted=yes ONDA_CFLAGS="$ONDA_CFLAGS $1"], [accepted=no])
  AC_MSG_RESULT([$accepted])
  CFLAGS=$saved_CFLAGS])

dnl ONDA_MISSING(NAME, PACKAGE): notes a missing library, so that one error can name them all.
AC_DEFUN([ONDA_MISSING], [missing="$missing
  $1 (Debian package: $2)"])

dnl ONDA_LINKS(HEADER, FUNCTION, CPPFLAGS, LIBS, IF-SO, IF-NOT): for libraries without a pkg-config file.
AC_DEFUN([ONDA_LINKS], [
  AC_MSG_CHECKING([for $2 in $4])
  saved_CPPFLAGS=$CPPFLAGS saved_LIBS=$LIBS
  CPPFLAGS="$CPPFLAGS $3" LIBS="$4 $LIBS"
  AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <$1>]],
                                  [[void (*volatile f)(void) = (void (*)(void))$2; return !f;]])],
                 [links=yes], [links=no])
  CPPFLAGS=$saved_CPPFLAGS LIBS=$saved_LIBS
  AC_MSG_RESULT([$links])
  AS_IF([test $links = yes], [$5], [$6])])

dnl ONDA_UNFIT(TEXT): notes a library that is there but will not do.
AC_DEFUN([ONDA_UNFIT], [unfit="$unfit
  $1"])

dnl ONDA_AT_LEAST(NAME, FOUND, LEAST): compares versions.
AC_DEFUN([ONDA_AT_LEAST], [
  AC_MSG_CHECKING([for $1 $3 or later])
  found=$2
  AC_MSG_RESULT([${found:-unknown}])
  AS_VERSION_COMPARE([${found:-0}], [$3],
                     [ONDA_UNFIT([$1 $3 or later is needed, and this is ${found:-of an unknown version}])])])

dnl ONDA_PACKAGE(PREFIX, MODULES, NAME, LEAST, PACKAGE, IF-FOUND): a library with a pkg-config file. Flags that
dnl are given by hand may name another copy than that file does, so then its version is not asked.
AC_DEFUN([ONDA_PACKAGE], [
  by_hand=$[]$1_LIBS
  PKG_CHECK_MODULES([$1], [$2], [
    AS_IF([test -z "$by_hand"], [ONDA_AT_LEAST([$3], [$($PKG_CONFIG --modversion $2 | sed 1q)], [$4])])
    $6], [ONDA_MISSING([$3], [$5])])])

dnl ONDA_ASSERT(HEADER, CPPFLAGS, CONDITION, CLAIM, ADVICE): a condition on a header's constants.
AC_DEFUN([ONDA_ASSERT], [
  AC_MSG_CHECKING([that $4])
  saved_CPPFLAGS=$CPPFLAGS
  CPPFLAGS="$CPPFLAGS $2"
  AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[#include <$1>]], [[_Static_assert($3, "");]])],
                    [holds=yes], [holds=no; ONDA_UNFIT([Onda requires that $4: $5])])
  CPPFLAGS=$saved_CPPFLAGS
  AC_MSG_RESULT([$holds])])

dnl ONDA_HEADER_VERSION(HEADER, CPPFLAGS, MACROS): expands to the version that the macros spell.
AC_DEFUN([ONDA_HEADER_VERSION],
  [$(printf '%s\n' '@%:@include <$1>' 'onda_version $3' | $CPP $CPPFLAGS $2 - 2>&AS_MESSAGE_LOG_FD |
     sed -n '/^onda_version/,$ { /^@%:@/!p; }' | tr -cd '0-9.')])

# The objects serve both the program and the Lua module. Complex products skip the recovery of infinities.
ONDA_CFLAGS="-std=c11 -Wall -Wextra -fPIC -fvisibility=hidden"
ONDA_FLAG([-fcx-limited-range])
ONDA_FLAG([-fno-math-errno])
AC_SUBST([ONDA_CFLAGS])

missing= unfit=
AC_OPENMP
AS_IF([test "$ac_cv_prog_c_openmp" = unsupported], [ONDA_MISSING([OpenMP], [gcc, or libomp-dev for Clang])], [
  AC_MSG_CHECKING([for the teams and task loops of OpenMP 5.0])
  saved_CFLAGS=$CFLAGS
  CFLAGS="$CFLAGS $OPENMP_CFLAGS"
  AC_LINK_IFELSE([AC_LANG_PROGRAM([[static volatile int last;]], [[
    _Pragma("omp teams num_teams(1) thread_limit(1)") last = 0;
    _Pragma("omp taskloop") for (int i = 0; i < 2; i++) last = i;]])],
    [links=yes], [links=no; ONDA_UNFIT([the compiler lacks parts of OpenMP 5.0, which GCC has from version 9])])
  CFLAGS=$saved_CFLAGS
  AC_MSG_RESULT([$links])])

lua_module=lua5.4
for name in lua5.4 lua-5.4 lua54 lua; do
  PKG_CHECK_EXISTS([$name >= 5.4 $name < 5.5], [lua_module=$name; break])
done
PKG_CHECK_MODULES([LUA], [$lua_module], [
  ONDA_ASSERT([lua.h], [$LUA_CFLAGS], [LUA_VERSION_NUM == 504 && sizeof(lua_Integer) == 8 && sizeof(lua_Number) == 8],
              [Lua is 5.4, with 64-bit numbers], [use the standard build of it])],
  [ONDA_MISSING([Lua 5.4], [liblua5.4-dev])])

# From 0.3.4, OpenBLAS's threads share one pool of buffers.
ONDA_PACKAGE([BLAS], [openblas], [OpenBLAS], [0.3.4], [libopenblas-dev], [
  ONDA_ASSERT([cblas.h], [$BLAS_CFLAGS], [sizeof(blasint) == 4], [BLAS is OpenBLAS, with 32-bit integers],
              [use a build without INTERFACE64])])
have_lapacke=yes
PKG_CHECK_MODULES([LAPACKE], [lapacke], [],
  [ONDA_LINKS([lapacke.h], [LAPACKE_zgetrf], [$BLAS_CFLAGS], [$BLAS_LIBS], [],
              [have_lapacke=no; ONDA_MISSING([LAPACKE], [liblapacke-dev])])])
AS_IF([test $have_lapacke = yes], [
  ONDA_LINKS([lapacke.h], [LAPACKE_zsytrf_rk_work], [$BLAS_CFLAGS $LAPACKE_CFLAGS], [$LAPACKE_LIBS $BLAS_LIBS], [],
             [ONDA_UNFIT([LAPACKE 3.7 or later is needed, for zsytrf_rk])])
  ONDA_ASSERT([lapacke.h], [$BLAS_CFLAGS $LAPACKE_CFLAGS], [sizeof(lapack_int) == 4], [LAPACKE has 32-bit integers],
              [use a build without LAPACK_ILP64])])

ONDA_PACKAGE([ARPACK], [arpack], [ARPACK-NG], [3.8], [libarpack2-dev], [
  ONDA_LINKS([arpack.h], [znaupd_c], [$ARPACK_CFLAGS], [$ARPACK_LIBS], [
    ONDA_ASSERT([arpack.h], [$ARPACK_CFLAGS], [sizeof(a_int) == 4], [ARPACK-NG has 32-bit integers],
                [use a build without INTERFACE64])],
    [ONDA_UNFIT([ARPACK-NG lacks its C interface: use a build with ICB])])])

ONDA_PACKAGE([NLOPT], [nlopt], [NLopt], [2.6], [libnlopt-dev])
# HDF5 is loaded when it is first used, by the name that linking to it would record.
ONDA_PACKAGE([HDF5], [hdf5], [HDF5], [1.10.7], [libhdf5-dev], [
  AC_SEARCH_LIBS([dlopen], [dl])
  AC_CHECK_TOOL([OBJDUMP], [objdump], [false])
  AC_MSG_CHECKING([for the name of HDF5's shared library])
  saved_CPPFLAGS=$CPPFLAGS saved_LIBS=$LIBS
  CPPFLAGS="$CPPFLAGS $HDF5_CFLAGS" LIBS="$HDF5_LIBS $LIBS" hdf5_library=
  AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <hdf5.h>]], [[return H5Pset_file_locking(0, 0, 0);]])],
                 [hdf5_library=$($OBJDUMP -p conftest$EXEEXT | sed -n 's/^ *NEEDED *\(libhdf5.*\)/\1/p' | sed 1q)])
  CPPFLAGS=$saved_CPPFLAGS LIBS=$saved_LIBS
  AC_MSG_RESULT([${hdf5_library:-none}])
  AS_IF([test -z "$hdf5_library"], [ONDA_UNFIT([HDF5 must be a shared library, serial, and not of version 1.12.0])])
  hdf5_folder=$(echo " $HDF5_LIBS" | sed -n 's/.* -L\([[^ ]]*\).*/\1/p')
  AC_DEFINE_UNQUOTED([ONDA_HDF5_LIBRARY], ["$hdf5_library"])
  AC_DEFINE_UNQUOTED([ONDA_HDF5_FOLDER], ["${hdf5_folder:-/usr/lib}"])
  HDF5_CFLAGS=$(echo " $HDF5_CFLAGS" | sed 's/ -I/ -isystem /g')])

ONDA_PACKAGE([FFTW], [fftw3], [FFTW], [3.0], [libfftw3-dev])
ONDA_PACKAGE([CAIRO], [cairo cairo-pdf cairo-svg], [Cairo], [1.16], [libcairo2-dev])
ONDA_PACKAGE([PANGO], [pangocairo], [Pango], [1.44], [libpango1.0-dev])
ONDA_PACKAGE([PNG], [libpng], [libpng], [1.6], [libpng-dev])
ONDA_PACKAGE([YAML], [yaml-0.1], [LibYAML], [0.1], [libyaml-dev])
ONDA_PACKAGE([READLINE], [readline], [GNU Readline], [8.0], [libreadline-dev])
PKG_CHECK_MODULES([CMOCKA], [cmocka >= 1.1], [have_cmocka=yes], [have_cmocka="no (Debian package: libcmocka-dev)"])

AC_ARG_VAR([SUITESPARSE_CFLAGS], [C compiler flags for SuiteSparse])
AC_ARG_VAR([SUITESPARSE_LIBS], [linker flags for SuiteSparse])
for folder in /usr/local/include/suitesparse /usr/include/suitesparse; do
  AS_IF([test -f $folder/umfpack.h], [: "${SUITESPARSE_CFLAGS=-isystem $folder}"])
done
: "${SUITESPARSE_LIBS=-lumfpack -lcholmod -lamd -lsuitesparseconfig}"
ONDA_LINKS([umfpack.h], [umfpack_zl_numeric], [$SUITESPARSE_CFLAGS], [$SUITESPARSE_LIBS], [
  ONDA_LINKS([cholmod.h], [cholmod_l_factorize], [$SUITESPARSE_CFLAGS], [$SUITESPARSE_LIBS], [],
             [ONDA_MISSING([CHOLMOD, of SuiteSparse], [libsuitesparse-dev])])
  ONDA_AT_LEAST([SuiteSparse], [ONDA_HEADER_VERSION([umfpack.h], [$SUITESPARSE_CFLAGS],
                                                    [SUITESPARSE_MAIN_VERSION.SUITESPARSE_SUB_VERSION])], [4.0])
  ONDA_ASSERT([umfpack.h], [$SUITESPARSE_CFLAGS], [sizeof(SuiteSparse_long) == 8], [SuiteSparse_long has 64 bits],
              [use a 64-bit build of SuiteSparse])],
  [ONDA_MISSING([SuiteSparse], [libsuitesparse-dev])])

AC_ARG_WITH([mpi], [AS_HELP_STRING([--with-mpi], [run on several processes, with MPI and parallel MUMPS])],
            [], [with_mpi=no])
AC_ARG_WITH([mumps], [AS_HELP_STRING([--without-mumps], [leave out the MUMPS back end])], [], [with_mumps=check])
AC_ARG_VAR([MUMPS_CFLAGS], [C compiler flags for MUMPS])
AC_ARG_VAR([MUMPS_LIBS], [linker flags for MUMPS])
AS_IF([test "$with_mpi" != no], [
  AS_IF([test "$with_mumps" = no], [AC_MSG_ERROR([--with-mpi needs MUMPS])])
  PKG_CHECK_MODULES([MPI], [ompi-c], [
    ONDA_ASSERT([mpi.h], [$MPI_CFLAGS], [MPI_VERSION >= 3], [MPI is of standard 3 or later], [use a newer Open MPI])],
    [ONDA_MISSING([Open MPI], [libopenmpi-dev])])
  AC_DEFINE([ONDA_HAVE_MPI])
  with_mumps=yes mumps_package=libmumps-dev
  : "${MUMPS_LIBS=-ldmumps -lzmumps}"
], [
  mumps_package=libmumps-seq-dev
  : "${MUMPS_LIBS=-ldmumps_seq -lzmumps_seq}"
])
have_mumps=no
AS_IF([test "$with_mumps" != no], [
  ONDA_LINKS([zmumps_c.h], [zmumps_c], [$MUMPS_CFLAGS], [$MUMPS_LIBS], [have_mumps=yes],
             [AS_IF([test "$with_mumps" = yes], [ONDA_MISSING([MUMPS], [$mumps_package])])])])
AS_IF([test $have_mumps = yes], [
  unfit_without_mumps=$unfit
  ONDA_AT_LEAST([MUMPS], [ONDA_HEADER_VERSION([zmumps_c.h], [$MUMPS_CFLAGS], [MUMPS_VERSION])], [5.5])
  ONDA_ASSERT([zmumps_c.h], [$MUMPS_CFLAGS], [sizeof(MUMPS_INT) == 4], [MUMPS_INT has 32 bits],
              [use a build of MUMPS without INTSIZE64])
  # A MUMPS that nobody asked for is left out instead.
  AS_IF([test "$with_mumps" = check && test "$unfit" != "$unfit_without_mumps"], [
    AC_MSG_WARN([building without MUMPS:${unfit@%:@"$unfit_without_mumps"}])
    have_mumps=no unfit=$unfit_without_mumps])])
AS_IF([test $have_mumps = yes], [AC_DEFINE([ONDA_HAVE_MUMPS])], [MUMPS_CFLAGS= MUMPS_LIBS=])
AM_CONDITIONAL([HAVE_MUMPS], [test $have_mumps = yes])
AM_CONDITIONAL([HAVE_MPI], [test "$with_mpi" != no])

AS_IF([test -n "$missing"], [AC_MSG_ERROR([these libraries are missing:$missing${unfit:+
and these will not do:$unfit}])])
AS_IF([test -n "$unfit"], [AC_MSG_ERROR([these libraries will not do:$unfit])])

AC_ARG_VAR([luadir], [folder for Lua modules @<:@DATADIR/lua/5.4@:>@])
AC_ARG_VAR([luaexecdir], [folder for compiled Lua modules @<:@EPREFIX/lib/lua/5.4@:>@])
: "${luadir=\$(datadir)/lua/5.4}" "${luaexecdir=\$(exec_prefix)/lib/lua/5.4}"

# The program looks for this link beside itself, and so runs from the build folder.
AC_CONFIG_COMMANDS([uninstalled-lua], [rm -f uninstalled-lua && ln -s "$srcdir/lua" uninstalled-lua])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT

AS_ECHO(["
Onda $PACKAGE_VERSION
  prefix     $prefix
  compiler   $CC $ONDA_CFLAGS $OPENMP_CFLAGS $CFLAGS
  MUMPS      $have_mumps
  MPI        $with_mpi
  C tests    $have_cmocka
"])
