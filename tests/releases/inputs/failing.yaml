description: One of its trials fails, since the graph has no such source
datasets: karate
algorithms: [lpa, plpac, {name: lcd-mc, sources: nobody}]
repeats: 1
