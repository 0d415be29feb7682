"""``rankmetric prove`` and ``derive`` against the import of SymPy."""

from bench_formulas import command

if __name__ == "__main__":
    command("prove Sum(sphere_size(q,m,n,u),(u,0,n))==q^(m*n)", at_most=3, megabytes=300, repeat=5)
    command("derive Sum(sphere_size(q,m,n,u),(u,0,n))", at_most=3, megabytes=300, repeat=5)
