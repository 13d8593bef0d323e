rule job:
    """What all rules share. Each says what it reads and writes, and which function it calls."""
    log:
        log_file("job"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=needs.memory,
        runtime=needs.runtime,
    params:
        job=None,
        files=named_files,
    shell:
        COMMAND


onstart:
    session.start()


onsuccess:
    session.succeed()


onerror:
    session.fail()
