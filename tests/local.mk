# Test programs link the engine without Lua.
LDADD = libonda.a $(engine_libs) $(CMOCKA_LIBS)
check_PROGRAMS = $(c_tests)

c_tests += tests/cli/repl_test
tests_cli_repl_test_SOURCES = tests/cli/repl_test.c tests/cli/terminal.c tests/cli/terminal.h
tests_cli_repl_test_LDADD = $(LDADD) -lutil

lua_tests += tests/lua/api_test.lua tests/lua/arguments_test.lua tests/lua/class_test.lua \
	tests/lua/command_line_test.lua tests/lua/complete_test.lua tests/lua/complex_test.lua \
	tests/lua/examples_test.lua tests/lua/session_test.lua
EXTRA_DIST += tests/installed.lua tests/run tests/lua/harness.lua tests/lua/run.lua $(lua_tests)

# `make check ONLY=word` runs the test files whose path contains the word.
check-local: onda $(check_PROGRAMS)
	@ONLY='$(ONLY)' $(srcdir)/tests/run $(srcdir) $(lua_tests) $(check_PROGRAMS)

bench: onda
	./onda $(srcdir)/tests/bench/run.lua $(BENCH)

.PHONY: bench

installcheck-local:
	"$(DESTDIR)$(bindir)/onda" $(srcdir)/tests/installed.lua
	LUA_PATH="$(DESTDIR)$(luadir)/?.lua;$(DESTDIR)$(luadir)/?/init.lua" LUA_CPATH="$(DESTDIR)$(luaexecdir)/?.so" \
		lua5.4 $(srcdir)/tests/installed.lua

clean-local:
	rm -rf test-logs
