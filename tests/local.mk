# Test programs link the engine without Lua.
LDADD = libonda.a $(engine_libs) $(CMOCKA_LIBS)
check_PROGRAMS = $(c_tests)

lua_tests += tests/lua/api_test.lua tests/lua/class_test.lua tests/lua/complex_test.lua
EXTRA_DIST += tests/run tests/lua/harness.lua tests/lua/run.lua $(lua_tests)

# `make check ONLY=word` runs the test files whose path contains the word.
check-local: onda $(check_PROGRAMS)
	@ONLY='$(ONLY)' $(srcdir)/tests/run $(srcdir) $(lua_tests) $(check_PROGRAMS)

clean-local:
	rm -rf test-logs
