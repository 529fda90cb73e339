AC_PREREQ([2.69])
AC_INIT([Onda], [0.1.0], [], [onda])
AC_CONFIG_SRCDIR([src/base/context.h])
AC_CONFIG_AUX_DIR([.build-aux])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

: "${CFLAGS=-O3 -g}"
AC_PROG_CC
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

# The objects serve both the program and the Lua module. Complex products skip the recovery of infinities.
ONDA_CFLAGS="-std=c11 -Wall -Wextra -fPIC -fvisibility=hidden"
ONDA_FLAG([-fcx-limited-range])
ONDA_FLAG([-fno-math-errno])
AC_SUBST([ONDA_CFLAGS])

missing=
AC_OPENMP
AS_IF([test "$ac_cv_prog_c_openmp" = unsupported], [ONDA_MISSING([OpenMP], [gcc, or libomp-dev for Clang])])

lua_module=lua5.4
for name in lua5.4 lua-5.4 lua54 lua; do
  PKG_CHECK_EXISTS([$name >= 5.4 $name < 5.5], [lua_module=$name; break])
done
PKG_CHECK_MODULES([LUA], [$lua_module], [], [ONDA_MISSING([Lua 5.4], [liblua5.4-dev])])
PKG_CHECK_MODULES([BLAS], [openblas], [], [ONDA_MISSING([OpenBLAS], [libopenblas-dev])])
PKG_CHECK_MODULES([LAPACKE], [lapacke], [],
  [ONDA_LINKS([lapacke.h], [LAPACKE_zgetrf], [$BLAS_CFLAGS], [$BLAS_LIBS], [],
              [ONDA_MISSING([LAPACKE], [liblapacke-dev])])])
PKG_CHECK_MODULES([FFTW], [fftw3], [], [ONDA_MISSING([FFTW], [libfftw3-dev])])
PKG_CHECK_MODULES([CAIRO], [cairo cairo-pdf cairo-svg], [], [ONDA_MISSING([Cairo], [libcairo2-dev])])
PKG_CHECK_MODULES([PANGO], [pangocairo], [], [ONDA_MISSING([Pango], [libpango1.0-dev])])
PKG_CHECK_MODULES([PNG], [libpng >= 1.6], [], [ONDA_MISSING([libpng 1.6], [libpng-dev])])
PKG_CHECK_MODULES([YAML], [yaml-0.1], [], [ONDA_MISSING([LibYAML], [libyaml-dev])])
PKG_CHECK_MODULES([READLINE], [readline], [], [ONDA_MISSING([GNU Readline], [libreadline-dev])])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [have_cmocka=yes], [have_cmocka="no (Debian package: libcmocka-dev)"])

AC_ARG_VAR([SUITESPARSE_CFLAGS], [C compiler flags for SuiteSparse])
AC_ARG_VAR([SUITESPARSE_LIBS], [linker flags for SuiteSparse])
for folder in /usr/local/include/suitesparse /usr/include/suitesparse; do
  AS_IF([test -f $folder/umfpack.h], [: "${SUITESPARSE_CFLAGS=-isystem $folder}"])
done
: "${SUITESPARSE_LIBS=-lumfpack -lcholmod -lamd -lsuitesparseconfig}"
ONDA_LINKS([umfpack.h], [umfpack_zl_numeric], [$SUITESPARSE_CFLAGS], [$SUITESPARSE_LIBS], [],
           [ONDA_MISSING([SuiteSparse], [libsuitesparse-dev])])

AC_ARG_WITH([mpi], [AS_HELP_STRING([--with-mpi], [run on several processes, with MPI and parallel MUMPS])],
            [], [with_mpi=no])
AC_ARG_WITH([mumps], [AS_HELP_STRING([--without-mumps], [leave out the MUMPS back end])], [], [with_mumps=check])
AC_ARG_VAR([MUMPS_CFLAGS], [C compiler flags for MUMPS])
AC_ARG_VAR([MUMPS_LIBS], [linker flags for MUMPS])
AS_IF([test "$with_mpi" != no], [
  AS_IF([test "$with_mumps" = no], [AC_MSG_ERROR([--with-mpi needs MUMPS])])
  PKG_CHECK_MODULES([MPI], [ompi-c], [], [ONDA_MISSING([Open MPI], [libopenmpi-dev])])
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
AS_IF([test $have_mumps = yes], [AC_DEFINE([ONDA_HAVE_MUMPS])], [MUMPS_CFLAGS= MUMPS_LIBS=])
AM_CONDITIONAL([HAVE_MUMPS], [test $have_mumps = yes])
AM_CONDITIONAL([HAVE_MPI], [test "$with_mpi" != no])

AS_IF([test -n "$missing"], [AC_MSG_ERROR([these libraries are missing:$missing])])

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
